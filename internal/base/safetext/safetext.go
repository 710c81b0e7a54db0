// Package safetext keeps file names and payloads from acting on a terminal or a spreadsheet.
package safetext

import (
	"strconv"
	"strings"
	"unicode"
)

// Line writes what is not printable, direction overrides included, as Go would escape it.
func Line(text string) string {
	var out strings.Builder
	for _, r := range strings.ToValidUTF8(text, "\ufffd") {
		if unicode.IsGraphic(r) {
			out.WriteRune(r)
		} else {
			out.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		}
	}
	return out.String()
}

// Short is Line, cut to that many characters.
func Short(text string, limit int) string {
	if runes := []rune(Line(text[:min(len(text), 8*limit)])); len(runes) > limit {
		return string(runes[:limit-1]) + "…"
	}
	return Line(text)
}

// Cell is Line with an apostrophe before what a spreadsheet would take for a formula.
func Cell(text string) string {
	text = Line(text)
	if rest := strings.TrimSpace(text); rest != "" && strings.ContainsAny(rest[:1], "=+-@") {
		return "'" + text
	}
	return text
}
