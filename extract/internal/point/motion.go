package point

import (
	"github.com/occkit/occkit/extract/internal/scene"
	"github.com/occkit/occkit/internal/base/unit"
)

// motion is a course counted both ways, from the scene and from the picture. Its head is the way that fits better.
type motion struct {
	head, rival course
	// lead is how much better the rival has foreseen the latest fixes.
	lead float64
}

func (m *motion) follow(v *scene.View, direction int) {
	m.head.follow(v, direction)
	m.rival.follow(v, direction)
}

// observe takes in a fix of a lamp with that look, and reports whether the rival has become the head.
func (m *motion) observe(f *fix, lamp *look) (swapped bool) {
	// The lead fades by this share with each fix, and decides from this log-likelihood ratio on.
	const leadKept, clearLead = 0.93, 4
	x, y := m.head.observe(f, lamp)
	rivalX, rivalY := m.rival.observe(f, lamp)
	if m.lead = leadKept*m.lead + x.cost() + y.cost() - rivalX.cost() - rivalY.cost(); m.lead <= clearLead {
		return false
	}
	m.head, m.rival, m.lead = m.rival, m.head, -m.lead
	return true
}

// moved is the motion of a place at an offset, on a body that grows by a share in each frame.
func (m motion) moved(offset unit.Point, growth float64) motion {
	for _, c := range []*course{&m.head, &m.rival} {
		c.x.state[0], c.y.state[0] = c.x.state[0]+offset.X, c.y.state[0]+offset.Y
		c.x.state[1], c.y.state[1] = c.x.state[1]+growth*offset.X, c.y.state[1]+growth*offset.Y
	}
	return m
}
