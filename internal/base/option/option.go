// Package option declares a mode's options once, for flags, profiles, help and reports alike.
package option

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/occkit/occkit/internal/base/unit"
)

// Option is one key bound to a typed field. The field's value when it is bound is the default.
type Option struct {
	Key, Help string
	// Form says what values look like, such as "1…64" or "on|off".
	Form string
	// OurChoice marks a default that no source document gives.
	OurChoice bool
	// TransmitOnly marks an option that only occsynth takes.
	TransmitOnly bool

	Set func(text string) error
	Get func() string
}

// Chosen marks the default as this project's choice.
func (o Option) Chosen() Option { o.OurChoice = true; return o }

// ForTransmit marks an option that the receiver does not take.
func (o Option) ForTransmit() Option { o.TransmitOnly = true; return o }

// Auto is the value of an option that the receiver works out for itself.
const Auto = "auto"

// number binds a ranged field. A default outside the range stands for Auto.
func number[T ~int | ~float64](field *T, key string, lo, hi T, help string, parse func(string) (T, error)) Option {
	unset := *field
	isAuto := unset < lo || unset > hi
	form := fmt.Sprintf("%v…%v", lo, hi)
	return Option{Key: key, Help: help, Form: form,
		Set: func(text string) error {
			if isAuto && strings.EqualFold(text, Auto) {
				*field = unset
				return nil
			}
			v, err := parse(text)
			if err != nil {
				return err
			}
			if v < lo || v > hi || math.IsNaN(float64(v)) {
				return fmt.Errorf("%s is outside %s", text, form)
			}
			*field = v
			return nil
		},
		Get: func() string {
			if isAuto && *field == unset {
				return Auto
			}
			return fmt.Sprint(*field)
		},
	}
}

// Noting also records whether the option was set, for one whose default is a value like any other.
func (o Option) Noting(given *bool) Option {
	set := o.Set
	o.Set = func(text string) error {
		*given = true
		return set(text)
	}
	return o
}

// Int binds a whole number in lo…hi. A default outside the range is shown and accepted as "auto".
func Int(field *int, key string, lo, hi int, help string) Option {
	return number(field, key, lo, hi, help, func(text string) (int, error) {
		v, err := strconv.Atoi(text)
		if err != nil {
			return 0, fmt.Errorf("%q is not a whole number", text)
		}
		return v, nil
	})
}

// Float binds a number in lo…hi, with "auto" as for Int. "25%" reads as 0.25.
func Float(field *float64, key string, lo, hi float64, help string) Option {
	return number(field, key, lo, hi, help, func(text string) (float64, error) {
		digits, isPercent := strings.CutSuffix(text, "%")
		v, err := strconv.ParseFloat(strings.TrimSpace(digits), 64)
		if err != nil {
			return 0, fmt.Errorf("%q is not a number", text)
		}
		if isPercent {
			v /= 100
		}
		return v, nil
	})
}

// Rate binds a frequency in lo…hi, with "auto" as for Int.
func Rate(field *unit.Hertz, key string, lo, hi unit.Hertz, help string) Option {
	return number(field, key, lo, hi, help, unit.ParseHertz)
}

// Time binds a duration in lo…hi, with "auto" as for Int.
func Time(field *unit.Seconds, key string, lo, hi unit.Seconds, help string) Option {
	return number(field, key, lo, hi, help, unit.ParseSeconds)
}

// Bool binds a switch.
func Bool(field *bool, key, help string) Option {
	return Option{Key: key, Help: help, Form: "on|off",
		Set: func(text string) error {
			switch strings.ToLower(text) {
			case "on", "true", "yes", "1":
				*field = true
			case "off", "false", "no", "0":
				*field = false
			default:
				return fmt.Errorf("%q is neither on nor off", text)
			}
			return nil
		},
		Get: func() string {
			if *field {
				return "on"
			}
			return "off"
		},
	}
}

// Enum binds one of a few lower-case names.
func Enum[T ~string](field *T, key, help string, choices ...T) Option {
	names := make([]string, len(choices))
	for i, c := range choices {
		names[i] = string(c)
	}
	return Option{Key: key, Help: help, Form: strings.Join(names, "|"),
		Set: func(text string) error {
			i := slices.Index(names, strings.ToLower(text))
			if i < 0 {
				return fmt.Errorf("%q is not one of %s", text, strings.Join(names, ", "))
			}
			*field = choices[i]
			return nil
		},
		Get: func() string { return string(*field) },
	}
}

// Text binds free text, such as a file name.
func Text(field *string, key, form, help string) Option {
	return Option{Key: key, Help: help, Form: form,
		Set: func(text string) error { *field = text; return nil },
		Get: func() string { return *field },
	}
}

// maxList bounds lists that come from users.
const maxList = 1024

// Rates binds a list of frequencies, parted by commas or spaces.
func Rates(field *[]unit.Hertz, key string, lo, hi unit.Hertz, help string) Option {
	return Option{Key: key, Help: help, Form: "HZ,HZ,…",
		Set: func(text string) error {
			parts := strings.FieldsFunc(text, func(r rune) bool { return r == ',' || r == ' ' })
			if len(parts) > maxList {
				return fmt.Errorf("%d values are more than the limit of %d", len(parts), maxList)
			}
			rates := make([]unit.Hertz, len(parts))
			for i, part := range parts {
				rates[i] = lo
				if err := Rate(&rates[i], key, lo, hi, help).Set(part); err != nil {
					return err
				}
			}
			*field = rates
			return nil
		},
		Get: func() string {
			parts := make([]string, len(*field))
			for i, f := range *field {
				parts[i] = strings.TrimSuffix(f.String(), "Hz")
			}
			return strings.Join(parts, ",")
		},
	}
}
