// Package profile reads a TOML file of modes and settings.
package profile

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"

	"github.com/occkit/occkit/internal/base/option"
	"github.com/occkit/occkit/internal/base/textfile"
)

// sizeLimit is hundreds of times the largest real profile.
const sizeLimit = 256 << 10

// bareChips matches chips that were written as a number, which TOML refuses if they start with 0.
var bareChips = regexp.MustCompile(`(?m)^([\w \t.-]+=[ \t]*)(0[01]+)([ \t]*(#.*)?)$`)

// bareSymbols matches a table of symbols that was written as a list of such numbers, with or without brackets.
var bareSymbols = regexp.MustCompile(`(?mi)^([\w \t.]*symbols[ \t]*=[ \t]*)\[?([01]+(?:[ \t]*,[ \t]*[01]+)+)\]?([ \t]*(#.*)?)$`)

// Load gives a file's settings, each with its line. A key under [mode] comes as "mode.key".
func Load(path string) ([]option.Setting, error) {
	text, err := textfile.Read(path, sizeLimit)
	if err != nil {
		return nil, err
	}
	if strings.TrimSpace(text) == "" {
		return nil, fmt.Errorf("%s: the file is empty", path)
	}
	return Parse(path, text)
}

// Parse is Load for text in hand. Values are kept as written, so that chips such as 0001 need no quotes.
func Parse(name, text string) (settings []option.Setting, err error) {
	// The parser recurses into brackets.
	const mostBrackets, longestKey = 2000, 200
	if strings.Count(text, "[")+strings.Count(text, "{") > mostBrackets {
		return nil, fmt.Errorf("%s: it has more than the limit of %d brackets", name, mostBrackets)
	}
	text = bareChips.ReplaceAllString(text, `$1"$2"$3`)
	text = bareSymbols.ReplaceAllString(text, `$1"$2"$3`)
	var parser unstable.Parser
	data, table, line, counted := []byte(text), "", 1, 0
	parser.Reset(data)
	for parser.NextExpression() {
		node := parser.Expression()
		var parts []string
		for keys := node.Key(); keys.Next(); {
			if parts = append(parts, option.Key(string(keys.Node().Data))); len(parts) == 1 {
				line, counted = line+strings.Count(text[counted:keys.Node().Raw.Offset], "\n"), int(keys.Node().Raw.Offset)
			}
		}
		origin, key := fmt.Sprintf("%s:%d", name, line), strings.Join(parts, ".")
		if len(key) > longestKey {
			return nil, fmt.Errorf("%s: the key is over the limit of %d characters", origin, longestKey)
		}
		if node.Kind != unstable.KeyValue {
			table = key + "."
			continue
		}
		s := option.Setting{Key: table + key, Origin: origin}
		if s.Value, err = textOf(node.Value(), true); err != nil {
			return nil, s.Fault(err)
		}
		if i := slices.IndexFunc(settings, func(o option.Setting) bool { return o.Key == s.Key }); i >= 0 {
			return nil, s.Fault(fmt.Errorf("it is already set at %s", settings[i].Origin))
		}
		if settings = append(settings, s); len(settings) > mostBrackets {
			return nil, fmt.Errorf("%s: it has more than the limit of %d keys", name, mostBrackets)
		}
	}
	if fault, ok := errors.AsType[*unstable.ParserError](parser.Error()); ok {
		line = 1 + strings.Count(text[:min(len(text), max(0, cap(data)-cap(fault.Highlight)))], "\n")
		return nil, fmt.Errorf(`%s:%d: %s (a line reads key = "value", with text in straight quotes)`, name, line, fault.Message)
	}
	return settings, parser.Error()
}

func textOf(value *unstable.Node, listAllowed bool) (string, error) {
	switch {
	case value.Kind == unstable.Array && listAllowed:
		var parts []string
		for items := value.Children(); items.Next(); {
			part, err := textOf(items.Node(), false)
			if err != nil {
				return "", err
			}
			parts = append(parts, part)
		}
		return strings.Join(parts, ","), nil
	case value.Kind == unstable.Array || value.Kind == unstable.InlineTable:
		return "", errors.New("the value must be text, a number, true, false, or a list of those")
	case value.Kind == unstable.Integer || value.Kind == unstable.Float:
		return strings.ReplaceAll(string(value.Data), "_", ""), nil
	}
	return strings.TrimSpace(string(value.Data)), nil
}
