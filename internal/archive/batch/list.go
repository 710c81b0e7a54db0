package batch

import (
	"bytes"
	"fmt"
	"os"
	"strings"

	"github.com/occkit/occkit/internal/base/textfile"
)

// listLimit holds a few million names.
const listLimit = 256 << 20

// ReadList reads a file of names, or standard input for "-".
func ReadList(path string) ([]string, error) {
	read := textfile.Bytes
	if path == "-" {
		read = textfile.StandardInput
	}
	data, err := read(path, listLimit)
	if err != nil {
		return nil, err
	}
	names, err := parseList(data, func(name string) bool {
		_, err := os.Lstat(name)
		return err == nil
	})
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return names, nil
}

// parseList takes names that each end in a NUL, or one name a line. Editors add blanks and quotes, and reading
// text changes some characters, but a name may really have any of them: so a line that names a file stands.
func parseList(data []byte, exists func(string) bool) (names []string, err error) {
	// UTF-16 has a NUL in every other byte of "/" and ".", and is the only text that has any.
	if bytes.HasSuffix(data, []byte{0}) && !bytes.Contains(data, []byte("\x00.\x00")) && !bytes.Contains(data, []byte("\x00/\x00")) {
		return strings.FieldsFunc(string(data), func(r rune) bool { return r == 0 }), nil
	}
	var asWritten []string
	if bytes.IndexByte(data, 0) < 0 {
		asWritten = strings.Split(strings.TrimPrefix(strings.ReplaceAll(string(data), "\r\n", "\n"), "\ufeff"), "\n")
	}
	text, err := textfile.Decode(data)
	if err != nil && asWritten == nil {
		return nil, err
	} else if err != nil {
		// Names are bytes, in whatever encodings an archive has gathered.
		text = strings.Join(asWritten, "\n")
	}
	lines := strings.Split(text, "\n")
	for i, line := range lines {
		plain := strings.TrimSpace(line)
		if len(plain) > 1 && plain[0] == '"' && plain[len(plain)-1] == '"' {
			plain = plain[1 : len(plain)-1]
		}
		if len(asWritten) == len(lines) {
			line = asWritten[i]
		}
		switch isComment := strings.HasPrefix(plain, "#"); {
		case (line != plain || isComment) && exists(line):
			names = append(names, line)
		case plain != "" && !isComment:
			names = append(names, plain)
		}
	}
	return names, nil
}
