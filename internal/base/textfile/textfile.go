// Package textfile reads the text files that users write, however their editor or spreadsheet saved them.
package textfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/occkit/occkit/internal/base/atomicfile"
)

// Bytes reads a file of at most limit bytes. Its errors name the file.
func Bytes(path string, limit int) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, atomicfile.WithoutPath(err))
	}
	defer file.Close()
	return readUpTo(file, path, limit)
}

// StandardInput is Bytes for standard input, which its errors call by the given name.
func StandardInput(name string, limit int) ([]byte, error) { return readUpTo(os.Stdin, name, limit) }

func readUpTo(from io.Reader, name string, limit int) ([]byte, error) {
	data, err := io.ReadAll(io.LimitReader(from, int64(limit)+1))
	if err == nil && len(data) > limit {
		err = fmt.Errorf("the file is over the limit of %d KiB", limit>>10)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, atomicfile.WithoutPath(err))
	}
	return data, nil
}

// Read is Bytes and then Decode.
func Read(path string, limit int) (string, error) {
	data, err := Bytes(path, limit)
	if err != nil {
		return "", err
	}
	text, err := Decode(data)
	if err != nil {
		return "", fmt.Errorf("%s: %w", path, err)
	}
	return text, nil
}

var plainer = strings.NewReplacer("\r\n", "\n", "\r", "\n", "\ufeff", "", "\u200b", "", "\u00a0", " ", "\x1a", "")

// Decode takes UTF-8 or UTF-16, with or without a BOM, or else Windows-1252, and gives lines that end in \n.
func Decode(data []byte) (string, error) {
	from := unicode.UTF8
	switch {
	case bytes.HasPrefix(data, []byte{0xff, 0xfe}) || len(data) > 1 && data[0] != 0 && data[1] == 0:
		from = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case bytes.HasPrefix(data, []byte{0xfe, 0xff}) || len(data) > 1 && data[0] == 0 && data[1] != 0:
		from = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	case !utf8.Valid(data):
		if line := foreignLine(data); line > 0 {
			return "", fmt.Errorf("line %d is in an encoding that cannot be told for sure: save the file as UTF-8", line)
		}
		from = charmap.Windows1252
	}
	text, err := from.NewDecoder().Bytes(data)
	if err != nil || bytes.IndexByte(text, 0) >= 0 {
		return "", errors.New("it is not a text file")
	}
	return plainer.Replace(string(text)), nil
}

// foreignLine finds the first sign, in text that is not UTF-8, that it is not Western either: a character that is
// valid UTF-8, or three bytes above ASCII in a row. It returns 0 if there is none.
func foreignLine(data []byte) int {
	for i, run := 0, 0; i < len(data); i++ {
		if run++; data[i] < utf8.RuneSelf {
			run = 0
		}
		if _, size := utf8.DecodeRune(data[i:]); size > 1 || run == 3 {
			return 1 + bytes.Count(data[:i], []byte("\n"))
		}
	}
	return 0
}
