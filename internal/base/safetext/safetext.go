// Package safetext keeps file names and payloads from acting on a terminal or a spreadsheet.
package safetext

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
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

// Pack is Cell in a form that Unpack undoes. It also doubles backslashes, and marks text that starts with an apostrophe.
func Pack(text string) string {
	var out strings.Builder
	for rest := text; rest != ""; {
		r, size := utf8.DecodeRuneInString(rest)
		if r == '\\' || !unicode.IsGraphic(r) || r == utf8.RuneError && size == 1 {
			out.WriteString(strings.Trim(strconv.QuoteToASCII(rest[:size]), `"`))
		} else {
			out.WriteString(rest[:size])
		}
		rest = rest[size:]
	}
	if strings.HasPrefix(text, "'") {
		return "'" + out.String()
	}
	return Cell(out.String())
}

// Unpack is the text that Pack was given.
func Unpack(cell string) string {
	if cell = strings.TrimPrefix(cell, "'"); !strings.Contains(cell, `\`) {
		return cell
	}
	if text, err := strconv.Unquote(`"` + strings.ReplaceAll(cell, `"`, `\"`) + `"`); err == nil {
		return text
	}
	return cell
}

// Word is text as one word of a shell's command. What cannot be printed takes the $'…' form of bash and zsh.
func Word(text string) string {
	isPlain := func(r rune) bool {
		return unicode.IsLetter(r) || unicode.IsDigit(r) || strings.ContainsRune("_-+=.,:/@%", r)
	}
	switch {
	case text != "" && !strings.ContainsFunc(text, func(r rune) bool { return !isPlain(r) }):
		return text
	case Line(text) == text:
		return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
	}
	var out strings.Builder
	for _, b := range []byte(text) {
		if b < utf8.RuneSelf && isPlain(rune(b)) {
			out.WriteByte(b)
		} else {
			fmt.Fprintf(&out, `\x%02x`, b)
		}
	}
	return "$'" + out.String() + "'"
}
