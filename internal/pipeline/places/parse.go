package places

import (
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"net"
	"net/netip"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/occkit/occkit/internal/base/textfile"
	"github.com/occkit/occkit/report"
)

// Entry is one lamp of a map. Its ID is hex without leading zeros. BSSID, IP and SSID are empty where not given.
type Entry struct {
	ID, BSSID, IP string
	report.Place
	Line int
	SSID string
	// Unsurveyed says that the place has only a name.
	Unsurveyed bool
}

// The limits hold 200,000 lamps of ten columns. Tiny rows and cells cost far more memory than their bytes.
const (
	sizeLimit = 16 << 20
	mostLines = 250_000
	mostCells = 2_500_000
)

// Load reads a map file.
func Load(path string) ([]Entry, error) {
	text, err := textfile.Read(path, sizeLimit)
	if err != nil {
		return nil, err
	}
	return Parse(path, text)
}

// columns has the place of each column in a row, or -1.
type columns struct{ id, x, y, z, name, bssid, ip, ssid int }

var spacing = strings.NewReplacer(" ", "", "_", "", "-", "")

// heading is a cell without letter case, spacing, or a unit in brackets.
func heading(cell string) string {
	if i := strings.IndexAny(cell, "(["); i >= 0 {
		cell = strings.TrimSpace(cell[:i])
	}
	return spacing.Replace(strings.ToLower(cell))
}

func headerOf(row []string) (c columns, ok bool, err error) {
	headings := make([]string, len(row))
	for i, cell := range row {
		headings[i] = heading(cell)
	}
	find := func(names ...string) int {
		found := -1
		for i, cell := range headings {
			if slices.Contains(names, cell) {
				if found >= 0 && err == nil {
					err = fmt.Errorf("there are two columns for %s", names[0])
				}
				found = i
			}
		}
		return found
	}
	c = columns{find("id", "lampid", "ledid"), find("x"), find("y"), find("z"), find("name"), find("bssid"), find("ip", "ipaddress"), find("ssid")}
	switch present := slices.DeleteFunc([]int{max(c.id, c.ip), c.x, c.y, c.z}, func(i int) bool { return i < 0 }); {
	case len(present) == 4, len(present) == 1 && max(c.id, c.ip) >= 0 && c.name >= 0:
		return c, true, err
	case len(present) >= 2:
		return c, true, errors.New("the header needs the columns id, x, y and z, or for names alone, id and name")
	}
	return c, false, nil
}

// separatorOf takes the first of semicolon, tab and comma that parts some line into four, or else one that makes a
// header of names alone.
func separatorOf(text string) rune {
	const separators = ";\t,|"
	for line := range strings.Lines(text[:min(len(text), 1<<16)]) {
		for _, separator := range separators {
			cells := strings.Split(strings.NewReplacer(`"`, "", "\n", "").Replace(line), string(separator))
			_, isHeader, _ := headerOf(cells)
			if (isHeader || len(cells) >= 4) && strings.Trim(line, string(separator)+" \n") != "" && !strings.HasPrefix(line, "#") {
				return separator
			}
		}
	}
	return ','
}

func withinLimits(text string, separator rune) error {
	if lines := strings.Count(text, "\n"); lines > mostLines {
		return fmt.Errorf("its %d lines are over the limit of %d", lines, mostLines)
	}
	if cells := strings.Count(text, string(separator)); cells > mostCells {
		return fmt.Errorf("its %d cells are over the limit of %d", cells, mostCells)
	}
	return nil
}

// Parse reads a map's text. With no header, the columns are ID, x, y, z and name.
func Parse(name, text string) (entries []Entry, err error) {
	reader := csv.NewReader(strings.NewReader(text))
	reader.Comma, reader.Comment, reader.FieldsPerRecord = separatorOf(text), '#', -1
	reader.TrimLeadingSpace = reader.Comma != '\t'
	if err := withinLimits(text, reader.Comma); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	layout, width, started, seen := columns{0, 1, 2, 3, 4, -1, -1, -1}, 5, false, map[[4]string]int{}
	for {
		row, err := reader.Read()
		if fault, ok := errors.AsType[*csv.ParseError](err); ok && !errors.Is(err, csv.ErrBareQuote) {
			return nil, fmt.Errorf("%s:%d: %w", name, fault.StartLine, fault.Err)
		} else if ok {
			return nil, fmt.Errorf("%s:%d: put a cell that holds a quotation mark in quotes, and double the mark", name, fault.StartLine)
		} else if errors.Is(err, io.EOF) {
			break
		}
		line, _ := reader.FieldPos(0)
		for i := range row {
			row[i] = strings.TrimSpace(row[i])
		}
		for len(row) > 0 && row[len(row)-1] == "" {
			row = row[:len(row)-1]
		}
		header, isHeader, err := headerOf(row)
		var e Entry
		switch {
		case isHeader && err == nil:
			layout, width, started = header, len(row), true
			continue
		case isHeader:
		case len(row) == 0 || !started && !slices.ContainsFunc(row[1:], isNumber):
			continue
		case len(row) > width:
			err = fmt.Errorf("it has %d cells for %d columns; with decimal commas, part the cells by semicolons", len(row), width)
		default:
			e, err = layout.entry(row, reader.Comma)
		}
		if other, twice := seen[[4]string{e.ID, e.BSSID, e.IP, e.SSID}]; err == nil && twice {
			err = fmt.Errorf("lamp %s is already on line %d", cmp.Or(e.ID, e.IP), other)
		}
		if err != nil {
			return nil, fmt.Errorf("%s:%d: %w", name, line, err)
		}
		e.Line, started, seen[[4]string{e.ID, e.BSSID, e.IP, e.SSID}] = line, true, line
		entries = append(entries, e)
	}
	if len(entries) == 0 {
		return nil, fmt.Errorf("%s: it lists no lamp; each line needs an ID, x, y and z, or the file needs a header such as id,name", name)
	}
	return entries, nil
}

func isNumber(cell string) bool {
	_, err := strconv.ParseFloat(strings.Replace(cell, ",", ".", 1), 64)
	return err == nil
}

var (
	hexDigits = regexp.MustCompile(`^[0-9a-f]+$`)
	thousands = regexp.MustCompile(`^[-+]?[1-9]\d{0,2},\d{3}$`)
)

func (c columns) entry(row []string, separator rune) (e Entry, err error) {
	cell := func(i int) string {
		if i < 0 || i >= len(row) {
			return ""
		}
		return row[i]
	}
	if text := cell(c.ip); text != "" {
		address, err := netip.ParseAddr(text)
		if err != nil {
			return e, fmt.Errorf("%q is not an IP address", text)
		}
		e.IP = address.String()
	}
	if id := strings.TrimPrefix(strings.TrimPrefix(strings.ToLower(cell(c.id)), "'"), "0x"); hexDigits.MatchString(id) {
		e.ID = shortID(id)
	} else if id != "" || e.IP == "" {
		return e, fmt.Errorf("the ID %q is not hex (a spreadsheet keeps IDs whole only in a column of text)", cell(c.id))
	}
	if text := cell(c.bssid); text != "" {
		if e.BSSID, err = ParseBSSID(text); err != nil {
			return e, err
		}
	}
	e.Name, e.SSID = cell(c.name), cell(c.ssid)
	if e.Unsurveyed = !slices.ContainsFunc([]int{c.x, c.y, c.z}, func(i int) bool { return !isBlank(cell(i)) }); e.Unsurveyed {
		return e, nil
	}
	for i, to := range []*float64{&e.X, &e.Y, &e.Z} {
		text := strings.ReplaceAll(cell([]int{c.x, c.y, c.z}[i]), "−", "-")
		if separator != ';' && thousands.MatchString(text) {
			return e, fmt.Errorf("%q could have a decimal comma or a thousands mark", text)
		}
		if *to, err = strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64); err != nil || !isCoordinate(*to) {
			return e, fmt.Errorf("%c is %q, which is not a number", "xyz"[i], text)
		}
	}
	return e, nil
}

// isBlank is true for what people write where a value is not known yet.
func isBlank(cell string) bool {
	return slices.Contains([]string{"", "-", "–", "—", "?", "n/a", "#n/a", "na", "tbd"}, strings.ToLower(cell))
}

func isCoordinate(v float64) bool { return math.Abs(v) < 1e12 }

func shortID(hex string) string { return cmp.Or(strings.TrimLeft(hex, "0"), "0") }

// ParseBSSID gives an access point's address in lower case with colons.
func ParseBSSID(text string) (string, error) {
	address, err := net.ParseMAC(text)
	if err != nil || len(address) != 6 {
		return "", fmt.Errorf("%q is not a BSSID such as 02:00:5e:10:00:01", text)
	}
	return address.String(), nil
}
