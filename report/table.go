package report

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/olekukonko/tablewriter"
	"github.com/olekukonko/tablewriter/tw"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/safetext"
)

// WriteTable writes the report for a person to read. Packets that repeat share a row.
func (r *Report) WriteTable(w io.Writer) error {
	var out bytes.Buffer
	fmt.Fprintf(&out, "%s: %d×%d, ", safetext.Line(r.File), r.Video.Width, r.Video.Height)
	if r.Video.Frames == 1 {
		fmt.Fprintln(&out, "one picture")
	} else {
		fmt.Fprintf(&out, "%d frames at %g fps\n", r.Video.Frames, float64(r.Video.FPS))
	}
	if len(r.Skipped) > 0 {
		var skipped decoders.Seconds
		for _, s := range r.Skipped {
			skipped += s.End - s.Start
		}
		fmt.Fprintf(&out, "Skimmed: %.0f s got no more than glances. --json lists those stretches.\n", float64(skipped))
	}
	const mostUnknown = 12
	var rows [][]string
	var remarks []string
	unknown := 0
	for i := range r.Sources {
		s := &r.Sources[i]
		if s.Mode == decoders.Unknown && s.Analysis == nil && s.Candidates == nil {
			if unknown++; unknown > mostUnknown {
				continue
			}
		}
		rows = append(rows, s.rows(i+1)...)
		for _, line := range s.remarks() {
			remarks = append(remarks, fmt.Sprintf("%2d  %s", i+1, line))
		}
	}
	if len(rows) > 0 {
		table := tablewriter.NewTable(&out, tablewriter.WithHeaderAutoFormat(tw.Off), tablewriter.WithRowAutoWrap(tw.WrapNone))
		table.Header("#", "mode", "box", "seconds", "seen", "status", "id", "payload")
		if err := cmp.Or(table.Bulk(rows), table.Render()); err != nil {
			return err
		}
	}
	if unknown > mostUnknown {
		remarks = append(remarks, fmt.Sprintf("%d more unknown lights are listed by --json.", unknown-mostUnknown))
	}
	if r.IrregularLights > 0 {
		remarks = append(remarks, fmt.Sprintf("Lights that change with no clock or steady rhythm: %d. --all-lights lists them.", r.IrregularLights))
	}
	for _, line := range slices.Concat(remarks, r.whereabouts(), r.Advice) {
		fmt.Fprintln(&out, safetext.Line(line))
	}
	_, err := out.WriteTo(w)
	return err
}

func (s *Source) rows(number int) (rows [][]string) {
	isText := s.Mode == "morse" || s.Mode == "uart"
	lead := []string{strconv.Itoa(number), string(s.Mode), s.Box.String()}
	if len(s.Packets) == 0 {
		return [][]string{append(lead, "", "", "", "", "")}
	}
	for i := 0; i < len(s.Packets); {
		first, count := &s.Packets[i], 0
		for ; i < len(s.Packets) && s.Packets[i].Status == first.Status && s.Packets[i].ID == first.ID && s.Packets[i].content(isText) == first.content(isText); i++ {
			count++
		}
		status := string(first.Status)
		if first.Check != decoders.Unchecked {
			status += " (" + string(first.Check) + ")"
		}
		span := fmt.Sprintf("%.2f–%.2f", float64(first.Start), float64(s.Packets[i-1].End))
		rows, lead = append(rows, slices.Concat(lead, []string{span, fmt.Sprint(count, "×"), status, safetext.Short(first.ID, 34), first.content(isText)})), make([]string, len(lead))
	}
	return rows
}

// content shows a short text as hex, since it is more likely a number, unless the mode sends text.
func (p *Packet) content(isText bool) string {
	const width = 40
	switch {
	case p.Status != OK:
		return safetext.Short(p.Problem, 2*width)
	case p.PayloadSHA256 != "":
		return fmt.Sprintf("%d bytes, %s", p.PayloadBits/8, safetext.Short(p.hashed(), width-14))
	case len(p.Text) > 3 || p.Text != "" && isText:
		return `"` + safetext.Short(p.Text, width) + `"`
	case len(p.Payload) > width:
		return fmt.Sprintf("%s (%d bits)", safetext.Short(p.Payload, width-12), p.PayloadBits)
	case p.PayloadBits%4 != 0:
		return fmt.Sprintf("%s (%d bits)", p.Payload, p.PayloadBits)
	}
	return p.Payload
}

// summary gives the source's estimates and counts in words.
func (s *Source) summary() (parts []string) {
	add := func(have bool, text string) {
		if have {
			parts = append(parts, text)
		}
	}
	e, corrected := s.Estimates, 0
	for i := range s.Packets {
		corrected += s.Packets[i].Corrected
	}
	add(len(s.Lamps) > 1, fmt.Sprint(len(s.Lamps), " lamps"))
	add(e.Clock > 0, fmt.Sprintf("clock %.5g Hz", float64(e.Clock)))
	add(e.RowTime > 0, "row time "+e.RowTime.String())
	add(e.Scan != "", "scan "+string(e.Scan))
	add(e.SNR != 0, fmt.Sprintf("SNR %.0f dB", e.SNR))
	add(corrected > 0, fmt.Sprint(corrected, " corrected"))
	add(len(s.Missed) > 0, fmt.Sprint(len(s.Missed), " missed"))
	add(len(s.Config) > 0, fmt.Sprint(len(s.Config), " packets of settings"))
	add(len(s.Found) > 0, strings.Join(s.Found, " "))
	return parts
}

func (s *Source) remarks() (lines []string) {
	if parts := s.summary(); len(parts) > 0 {
		lines = append(lines, strings.Join(parts, ", "))
	}
	if i := slices.IndexFunc(s.Packets, func(p Packet) bool { return p.Status == OK }); i >= 0 && len(s.Packets[i].Fields) > 0 {
		var fields []string
		for _, f := range s.Packets[i].Fields {
			fields = append(fields, f.Name+" "+f.Value)
		}
		lines = append(lines, strings.Join(fields, ", "))
	}
	for _, l := range s.Lamps {
		lamp := strings.TrimSpace("lamp " + cmp.Or(l.UniqueID, l.ID))
		switch p := l.Place; {
		case p != nil && p.Name == "":
			lines = append(lines, fmt.Sprintf("%s is at %g, %g, %g", lamp, p.X, p.Y, p.Z))
		case p != nil:
			lines = append(lines, fmt.Sprintf("%s is %q at %g, %g, %g", lamp, p.Name, p.X, p.Y, p.Z))
		case l.Name != "":
			lines = append(lines, fmt.Sprintf("%s is %q", lamp, l.Name))
		case l.UniqueID != "":
			lines = append(lines, lamp)
		}
	}
	if s.Mode == "morse" && s.GoodPackets() > 0 {
		lines = append(lines, `the text is "`+safetext.Short(s.words(), 400)+`"`)
	}
	lines = append(lines, s.Notes...)
	if s.Analysis != nil {
		lines = append(lines, s.Analysis.lines()...)
	}
	for _, c := range s.Candidates {
		lines = append(lines, fmt.Sprintf("%-8s %.2f  %s", c.Mode, c.Score, c.Why))
	}
	return lines
}

// Named gives the name and the place of the source's first lamp that has either.
func (s *Source) Named() (name string, place *Place) {
	for _, l := range s.Lamps {
		if l.Place != nil {
			return l.Place.Name, l.Place
		} else if l.Name != "" {
			return l.Name, nil
		}
	}
	return "", nil
}

// words is the packets' texts in a row. Those that are damaged stand in brackets.
func (s *Source) words() string {
	words := make([]string, len(s.Packets))
	for i := range s.Packets {
		if words[i] = s.Packets[i].Text; s.Packets[i].Status != OK {
			words[i] = "[" + cmp.Or(words[i], "?") + "]"
		}
	}
	return strings.Join(words, " ")
}
