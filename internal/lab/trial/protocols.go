package trial

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/option"
	"github.com/occkit/occkit/internal/lab/synth"
	"github.com/occkit/occkit/internal/pipeline"
	"github.com/occkit/occkit/internal/signal/codes"
	"github.com/occkit/occkit/internal/signal/emit"
	"github.com/occkit/occkit/report"
)

// Recovery says how the message that a suggested protocol decodes compares with what was sent.
type Recovery string

// The recoveries, best first. A message is transformed or shifted only in the ways that the analysis named as open.
const (
	Exact       Recovery = "recovered exactly"
	Transformed Recovery = "inverted or in another bit order"
	Shifted     Recovery = "starting or ending at another bit"
	Misread     Recovery = "read as something else"
	Unread      Recovery = "no flags"
)

// SweepProtocols analyses the plan's scenes of Protocols, decodes each with the suggested flags, and counts the results.
func SweepProtocols(ctx context.Context, plan Plan) (map[Recovery]int, error) {
	type result struct {
		Recovery
		line string
	}
	results, err := Parallel(ctx, plan.Count, func(i int) (r result, err error) {
		seed := plan.First + uint64(i)
		s, err := Protocols.Scene(seed)
		if err != nil {
			return r, err
		}
		var a report.Analysis
		if r.Recovery, a, err = Recover(ctx, s, plan.Signals); err == nil && (r.Recovery == Misread || r.Recovery == Unread) {
			t := s.Transmitters[0]
			r.line = fmt.Sprintf("protocol %d: %s: sent %s with %v; %s %v %v %v\n", seed, r.Recovery, t.Payload.Hex(), t.Settings, a.Summary, a.Flags, a.Decoded, a.Ambiguities)
			if plan.Keep != "" {
				err = keep(ctx, s, filepath.Join(plan.Keep, fmt.Sprint("protocol-", seed)))
			}
		}
		return r, err
	})
	counts := map[Recovery]int{}
	for _, r := range results {
		counts[r.Recovery]++
		_, _ = fmt.Fprint(plan.Log, r.line)
	}
	return counts, err
}

// Recover analyses a scenario of one transmitter, and decodes it again with the suggested flags alone.
func Recover(ctx context.Context, s *synth.Scenario, signalsOnly bool) (recovery Recovery, a report.Analysis, err error) {
	take, err := s.Build()
	if err != nil {
		return Unread, a, err
	}
	use := func(decode decoder) error {
		recovery, a, err = recoverBy(decode, take.Truth().Sources[0])
		return err
	}
	if signalsOnly {
		err = use(func(o pipeline.Options) (*report.Report, error) {
			return pipeline.RunSignals(take.Signals(UsualNoise), o)
		})
	} else {
		err = withFilm(ctx, take, use)
	}
	return recovery, a, err
}

func recoverBy(decode decoder, want synth.TrueSource) (Recovery, report.Analysis, error) {
	var a report.Analysis
	r, err := decode(pipeline.Options{Analyze: true})
	for i := 0; err == nil && i < len(r.Sources) && len(a.Flags) == 0; i++ {
		if want.Mode = r.Sources[i].Mode; overlaps(&r.Sources[i], want) {
			a = *r.Sources[i].Analysis
		}
	}
	if err != nil || len(a.Flags) == 0 {
		return Unread, a, err
	}
	options := pipeline.Options{Modes: []decoders.ModeName{decoders.ModeName(a.Flags[1])}}
	if options.Settings, err = option.ParseSettings(slices.DeleteFunc(slices.Clone(a.Flags), func(f string) bool { return !strings.Contains(f, "=") })); err != nil {
		return Unread, a, err
	}
	if r, err = decode(options); err != nil {
		return Unread, a, err
	}
	var got []codes.Value
	for _, s := range r.Sources {
		for _, p := range s.Packets {
			if p.Status == report.OK {
				got = append(got, codes.Value{Bytes: p.Data, Len: p.PayloadBits})
			}
		}
	}
	return compare(got, want, &a), a, nil
}

// compare finds the mildest way in which every payload that was decoded is one that was sent.
func compare(got []codes.Value, want synth.TrueSource, a *report.Analysis) Recovery {
	all := func(match func(got, sent codes.Value) bool) bool {
		return len(got) > 0 && !slices.ContainsFunc(got, func(g codes.Value) bool {
			return !slices.ContainsFunc(want.Sent, func(s emit.Sent) bool { return match(g, s.Payload) })
		})
	}
	anyForm := func(bits codes.Bits, match func(form string) bool) bool {
		return slices.ContainsFunc(formsOf(bits, tableOf(want.Settings), a.Ambiguities), func(form codes.Bits) bool { return len(form) > 0 && match(codes.FormatBits(form)) })
	}
	switch {
	case all(codes.Value.Equal):
		return Exact
	case all(func(got, sent codes.Value) bool {
		return anyForm(sent.Bits(), func(form string) bool { return form == codes.FormatBits(got.Bits()) })
	}):
		return Transformed
	case all(func(got, sent codes.Value) bool {
		return anyForm(onAir(sent, want.Settings), func(form string) bool { return isShifted(codes.FormatBits(onAir(got, a.Flags)), form, a) })
	}):
		return Shifted
	}
	return Misread
}

// formsOf lists what some bits may be read as, under the ambiguities.
func formsOf(bits codes.Bits, table codes.Table, ambiguities []report.Ambiguity) []codes.Bits {
	forms := []codes.Bits{bits}
	for _, ambiguity := range ambiguities {
		for _, form := range forms {
			switch form = slices.Clone(form); ambiguity {
			case report.AmbiguousBitOrder:
				forms = append(forms, codes.LowFirst(form))
			case report.AmbiguousDirection:
				forms = append(forms, backwards(form, table))
				slices.Reverse(form)
				forms = append(forms, form)
			case report.AmbiguousValues:
				for i := range form {
					form[i] ^= 1
				}
				forms = append(forms, form)
			default:
			}
		}
	}
	return forms
}

func tableOf(settings []string) codes.Table {
	all := alphabets()
	return all[max(0, slices.IndexFunc(all, func(a alphabet) bool { return slices.Contains(settings, a.setting) }))].table
}

// backwards is the bits that a table reads in its own chips when they come last to first, or none if they break it.
func backwards(bits codes.Bits, table codes.Table) codes.Bits {
	chips := table.Encode(bits)
	soft := make([]float32, len(chips))
	for i, chip := range chips {
		soft[len(soft)-1-i] = 2*float32(chip) - 1
	}
	if w, ok := table.Decode(soft, (len(bits)+table.Width()-1)/table.Width(), func(int) float32 { return 0 }); ok && w.Violations == 0 {
		return w.Data
	}
	return nil
}

// onAir is a payload and its check in the order in which some settings send them.
func onAir(payload codes.Value, settings []string) codes.Bits {
	kind := slices.IndexFunc(codes.Checksums, func(c codes.Checksum) bool { return slices.Contains(settings, "checksum="+c.Name) })
	data, check := payload.Bits(), codes.Checksums[max(kind, 0)].Sum(payload)
	if slices.Contains(settings, "bit-order=lsb") {
		data, check = codes.LowFirst(data), codes.LowFirst(check)
	}
	return slices.Concat(data, check)
}

// isShifted reports whether the bits that were read are those sent, but for a few at the ends that may be the preamble's.
// Plain bits can start anywhere in their loop, so there the sent bits must all be in the loop.
func isShifted(got, sent string, a *report.Analysis) bool {
	const mostLost = 3
	if !slices.Contains(a.Ambiguities, report.AmbiguousStart) {
		return got == sent
	}
	if a.Line == string(codes.NRZ) {
		return strings.Contains(strings.Repeat(a.Preamble+got, 2), sent)
	}
	for lost := range mostLost + 1 {
		if strings.HasPrefix(got, sent[lost:]) || strings.HasSuffix(got, sent[:len(sent)-lost]) {
			return true
		}
	}
	return strings.Contains(got, sent)
}
