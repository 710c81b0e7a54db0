package trial

import "fmt"

// Tally sums the outcomes of a sweep.
type Tally struct {
	Scenes, Passed, Sent, Good, Wrong int
	// Following gathers that of every scene.
	Following
}

// Add counts one outcome.
func (t *Tally) Add(o *Outcome) {
	t.Scenes, t.Sent, t.Good, t.Wrong = t.Scenes+1, t.Sent+o.Sent, t.Good+o.Good, t.Wrong+o.Wrong
	if t.merge(o.Following); o.Passed() {
		t.Passed++
	}
}

// Merge adds another tally.
func (t *Tally) Merge(o Tally) {
	*t = Tally{t.Scenes + o.Scenes, t.Passed + o.Passed, t.Sent + o.Sent, t.Good + o.Good, t.Wrong + o.Wrong, t.Following}
	t.merge(o.Following)
}

func (t Tally) String() string {
	return fmt.Sprintf("%d of %d scenes pass; %d packets sent, %d good, %d wrong%v", t.Passed, t.Scenes, t.Sent, t.Good, t.Wrong, t.Following)
}

// Sum counts them all.
func Sum(outcomes []*Outcome) (t Tally) {
	for _, o := range outcomes {
		t.Add(o)
	}
	return t
}

// Success is the share of the packets that arrived. A beacon, which sends none, has only to be found.
func (t Tally) Success() float64 {
	if t.Sent == 0 {
		return float64(t.Passed) / float64(max(t.Scenes, 1))
	}
	return min(1, float64(t.Good)/float64(t.Sent))
}

// Against is Success as a share of that in other scenes.
func (t Tally) Against(o Tally) float64 { return min(1, t.Success()/max(o.Success(), 1e-9)) }
