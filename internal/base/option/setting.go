package option

import (
	"fmt"
	"strings"
)

// Setting is one key and value as a user gave it, or as a receiver found it.
type Setting struct {
	Key, Value string
	// Origin says where it was written, such as "lamp.toml:4". It is empty for a flag.
	Origin string
}

// parseSetting reads "key=value". Letter case and "_" for "-" do not matter in the key.
func parseSetting(text string) (Setting, error) {
	key, value, ok := strings.Cut(text, "=")
	if key = Key(key); !ok || key == "" {
		return Setting{}, fmt.Errorf("setting %q is not of the form key=value", text)
	}
	return Setting{Key: key, Value: strings.TrimSpace(value)}, nil
}

// ParseSettings reads each text with parseSetting.
func ParseSettings(texts []string) ([]Setting, error) {
	settings := make([]Setting, len(texts))
	for i, text := range texts {
		var err error
		if settings[i], err = parseSetting(text); err != nil {
			return nil, err
		}
	}
	return settings, nil
}

// Key is the canonical spelling of a key.
func Key(text string) string {
	return strings.ReplaceAll(strings.ToLower(strings.TrimSpace(text)), "_", "-")
}

// String is the form that --set takes.
func (s Setting) String() string { return s.Key + "=" + s.Value }

// Fault says where a setting was written and what is wrong with it.
func (s Setting) Fault(cause error) error {
	if s.Origin == "" {
		return fmt.Errorf("--set %s: %w", s.Key, cause)
	}
	return fmt.Errorf("%s: %s: %w", s.Origin, s.Key, cause)
}

// Unknown is the error for a name that is not among the known ones. It offers the nearest.
func Unknown(kind, name string, known []string) error {
	if len(known) == 0 {
		return fmt.Errorf("unknown %s %q", kind, name)
	}
	nearest, least := "", -1
	for _, k := range known {
		if d := editDistance(name[:min(len(name), 64)], k); least < 0 || d < least {
			nearest, least = k, d
		}
	}
	return fmt.Errorf("unknown %s %q; the nearest is %q", kind, name, nearest)
}

func editDistance(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0] = i + 1
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}

// Found is a setting that a receiver recognised.
func Found[T ~int | ~float64 | ~string](key string, value T) Setting {
	return Setting{Key: key, Value: fmt.Sprint(value)}
}
