// Package modeset turns the mode names and settings that a user gives into configured codecs.
package modeset

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/decoders/all"
	"github.com/occkit/occkit/internal/base/option"
)

// Entry is a mode with its codec, configured.
type Entry struct {
	decoders.Mode
	Codec decoders.Codec
}

// Find returns the mode of that name.
func Find(name decoders.ModeName) (decoders.Mode, error) {
	var names []string
	for _, m := range all.Modes() {
		if strings.EqualFold(string(m.Name), string(name)) {
			return m, nil
		}
		names = append(names, string(m.Name))
	}
	return decoders.Mode{}, option.Unknown("mode", string(name), names)
}

// Receivers configures the named modes, or with no names all that need no description from the user.
// A key goes to every mode that has it, and "mode.key" to that mode alone.
func Receivers(names []decoders.ModeName, settings []option.Setting) ([]Entry, error) {
	var modes []decoders.Mode
	for _, name := range names {
		m, err := Find(name)
		if err != nil {
			return nil, err
		}
		if !slices.ContainsFunc(modes, func(o decoders.Mode) bool { return o.Name == m.Name }) {
			modes = append(modes, m)
		}
	}
	if len(names) == 0 {
		modes = slices.DeleteFunc(all.Modes(), func(m decoders.Mode) bool { return m.Family == decoders.UserDefined })
	}
	return configure(modes, settings, false)
}

// Transmitter configures one mode for occsynth.
func Transmitter(name decoders.ModeName, settings []option.Setting) (Entry, error) {
	m, err := Find(name)
	if err != nil {
		return Entry{}, err
	}
	entries, err := configure([]decoders.Mode{m}, settings, true)
	if err != nil {
		return Entry{}, err
	}
	return entries[0], nil
}

type boundOption struct {
	option.Option
	mode decoders.ModeName
}

func configure(modes []decoders.Mode, settings []option.Setting, transmit bool) ([]Entry, error) {
	var entries []Entry
	var options []boundOption
	for _, m := range modes {
		e := Entry{m, m.New()}
		entries = append(entries, e)
		for _, o := range e.Codec.Options() {
			options = append(options, boundOption{o, m.Name})
		}
	}
	for _, s := range settings {
		if err := apply(options, s, transmit); err != nil {
			return nil, s.Fault(err)
		}
	}
	for _, e := range entries {
		if v, ok := e.Codec.(decoders.Validator); ok {
			if err := v.Validate(); err != nil {
				return nil, fmt.Errorf("mode %s: %w", e.Name, err)
			}
		}
	}
	return entries, nil
}

// apply succeeds when any mode takes the value, since modes share keys but not ranges. One profile can
// describe both ends of a link, so only a flag is refused for being the transmitter's.
func apply(options []boundOption, s option.Setting, transmit bool) error {
	var keys []string
	var refusal error
	taken := false
	for _, o := range options {
		keys = append(keys, o.Key)
		switch {
		case s.Key != o.Key && s.Key != string(o.mode)+"."+o.Key:
		case o.TransmitOnly && !transmit && s.Origin == "":
			refusal = cmp.Or(refusal, errors.New("only occsynth takes this key; the decoder needs no telling"))
		case o.TransmitOnly && !transmit:
			taken = true
		default:
			err := o.Set(s.Value)
			taken, refusal = taken || err == nil, cmp.Or(err, refusal)
		}
	}
	switch {
	case taken:
		return nil
	case refusal != nil:
		return refusal
	}
	return unknownKey(s.Key, keys, options)
}

func unknownKey(key string, keys []string, options []boundOption) error {
	for _, m := range all.Modes() {
		inUse := slices.ContainsFunc(options, func(o boundOption) bool { return o.mode == m.Name })
		for _, o := range m.New().Options() {
			if !inUse && (key == string(m.Name)+"."+o.Key || key == o.Key && m.Family == decoders.UserDefined) {
				return fmt.Errorf("this key belongs to a mode that is not in use, such as --mode %s", m.Name)
			}
		}
	}
	return option.Unknown("key", key, append(keys, "mode", "roi", "row-time", "capture-fps", "fields"))
}
