// Package page writes a clip's report as one HTML file that needs no other.
package page

import (
	"cmp"
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"io"
	"slices"
	"strings"

	"github.com/occkit/occkit/annotate/internal/overlay"
	"github.com/occkit/occkit/annotate/internal/timeline"
	"github.com/occkit/occkit/internal/base/safetext"
	"github.com/occkit/occkit/internal/base/version"
	"github.com/occkit/occkit/report"
)

var (
	//go:embed page.html
	layout string
	//go:embed page.css
	style string
	//go:embed rows.js
	rowsScript string
	//go:embed timeline.js
	timelineScript string
	//go:embed page.js
	pageScript string

	// uPlot 1.6.32, as it is published.
	//go:embed uplot/uPlot.iife.min.js
	plotScript string
	//go:embed uplot/uPlot.min.css
	plotStyle string
	//go:embed uplot/LICENSE
	plotLicence string
)

// KeyFrame is the picture at the head of the page.
type KeyFrame struct {
	Index int
	JPEG  []byte
}

type view struct {
	*timeline.Clip
	Sections []section
	// Plans has the camera's path and the vehicles' tracks, from above.
	Plans []plan
	// LeftOut counts the unknown lights that have no section.
	LeftOut          int
	Key              KeyFrame
	KeyURL           template.URL
	Style            template.CSS
	Script           template.JS
	Policy           string
	Licence, Version string
}

// section is one source.
type section struct {
	*timeline.Source
	Colour template.CSS
	// InKey is its box in the key frame, if it is in view there.
	InKey    *report.Box
	Facts    []fact
	Messages []message
	// MoreMessages counts those that are not listed.
	MoreMessages int
	Signals      string
}

type fact struct{ Name, Value string }

// message is what some good packets have in common.
type message struct {
	ID, Payload, Text string
	Count             int
}

// Write writes the page.
func Write(w io.Writer, clip *timeline.Clip, key KeyFrame) error {
	const mostUnknown = 12
	script := strings.Join([]string{plotScript, rowsScript, timelineScript, pageScript}, "\n")
	hash := sha256.Sum256([]byte(script))
	v := view{
		Clip: clip, Plans: plansOf(clip.Report), Key: key, KeyURL: template.URL("data:image/jpeg;base64," + base64.StdEncoding.EncodeToString(key.JPEG)),
		Style: template.CSS(plotStyle + style), Script: template.JS(script), Licence: plotLicence, Version: version.String(),
		// The browser runs no script but this one, and fetches nothing.
		Policy: "default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'sha256-" + base64.StdEncoding.EncodeToString(hash[:]) + "'",
	}
	unknown := 0
	for _, s := range clip.Shown {
		if !s.Known() {
			if unknown++; unknown > mostUnknown {
				v.LeftOut++
				continue
			}
		}
		part := section{Source: s, Colour: template.CSS(fmt.Sprintf("#%06x", overlay.ColourOf(s))), Facts: factsOf(s)}
		if box, inView := s.Box(key.Index); inView {
			part.InKey = new(report.BoxOf(box))
		}
		part.Messages, part.MoreMessages = messagesOf(s)
		var err error
		if part.Signals, err = signalsOf(clip, s).pack(); err != nil {
			return err
		}
		v.Sections = append(v.Sections, part)
	}
	page, err := template.New("page").Funcs(template.FuncMap{"line": safetext.Line, "short": safetext.Short}).Parse(layout)
	if err != nil {
		return err
	}
	return page.Execute(w, v)
}

func factsOf(s *timeline.Source) (facts []fact) {
	add := func(have bool, name, format string, values ...any) {
		if have {
			facts = append(facts, fact{name, fmt.Sprintf(format, values...)})
		}
	}
	e, corrected := s.Estimates, 0
	for i := range s.Packets {
		corrected += s.Packets[i].Corrected
	}
	sends := len(s.Receptions) > 0
	add(true, "box", "%v", s.Source.Box)
	add(len(s.LEDs) > 1, "lamps", "%d", len(s.LEDs))
	add(e.Clock > 0, "clock", "%.6g Hz", float64(e.Clock))
	add(e.Carrier > 0, "carrier", "%.5g Hz", float64(e.Carrier))
	add(e.RowTime > 0, "row time", "%.2f µs", float64(e.RowTime)*1e6)
	add(e.Scan != "", "scan", "%s", e.Scan)
	add(e.Duty > 0, "duty", "%.0f %%", 100*e.Duty)
	add(e.SNR != 0, "SNR", "%.1f dB", e.SNR)
	add(sends, "good", "%d", s.GoodPackets())
	add(sends, "damaged", "%d", len(s.Packets)-s.GoodPackets())
	add(sends, "corrected errors", "%d", corrected)
	add(sends, "missed", "%d", len(s.Missed))
	add(len(s.Found) > 0, "recognised", "%s", strings.Join(s.Found, " "))
	return facts
}

// messagesOf lists the messages that came most often.
func messagesOf(s *timeline.Source) (messages []message, more int) {
	const most = 5
	places := map[message]int{}
	for i := range s.Packets {
		p := &s.Packets[i]
		if p.Status != report.OK {
			continue
		}
		m := message{ID: p.ID, Payload: payloadOf(p), Text: p.Text}
		if _, seen := places[m]; !seen {
			places[m], messages = len(messages), append(messages, m)
		}
		messages[places[m]].Count++
	}
	slices.SortStableFunc(messages, func(a, b message) int { return cmp.Compare(b.Count, a.Count) })
	return messages[:min(len(messages), most)], max(0, len(messages)-most)
}

func payloadOf(p *report.Packet) string {
	if p.PayloadSHA256 != "" {
		return fmt.Sprintf("%d bytes, sha256 %s", p.PayloadBits/8, p.PayloadSHA256)
	}
	return p.Payload
}
