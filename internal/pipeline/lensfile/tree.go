package lensfile

import (
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"
)

// node is a value of YAML, JSON or XML. An item of a list has no name.
type node struct {
	name, text string
	children   []*node
}

// deepest is far more levels than any calibration has.
const deepest = 32

var errTooDeep = fmt.Errorf("it is nested more than %d levels deep", deepest)

var (
	// OpenCV's first line is no YAML, and it writes no space after a colon within braces.
	openCVHeading = regexp.MustCompile(`(?m)^\s*%YAML.*$`)
	tightColon    = regexp.MustCompile(`(?m)^(\s*[A-Za-z_]+):([-\d\[])`)
	firstIndent   = regexp.MustCompile(`(?m)^ +`)
	indentation   = regexp.MustCompile(`(?m)^[ \t]+`)
	// Word processors curl quotes and lengthen minus signs.
	plainSigns = strings.NewReplacer("“", `"`, "”", `"`, "‘", "'", "’", "'", "−", "-", "–", "-", "\u00a0", " ")
)

func parseTree(text string) (*node, error) {
	if text = plainSigns.Replace(text); strings.TrimSpace(text) == "" {
		return nil, errors.New("the file is empty")
	} else if strings.HasPrefix(strings.TrimSpace(text), "<") {
		return parseXML(strings.TrimSpace(text))
	}
	// The parser recurses into brackets before any depth can be checked.
	if strings.Count(text, "[")+strings.Count(text, "{") > 100_000 {
		return nil, errTooDeep
	}
	text = tightColon.ReplaceAllString(openCVHeading.ReplaceAllString(text, ""), "$1: $2")
	// A tab stands for one level of the file's own indentation.
	level := cmp.Or(firstIndent.FindString(text), "  ")
	text = indentation.ReplaceAllStringFunc(text, func(blank string) string { return strings.ReplaceAll(blank, "\t", level) })
	var document yaml.Node
	if err := yaml.NewDecoder(strings.NewReader(text)).Decode(&document); err != nil {
		return nil, fmt.Errorf("not YAML, XML or JSON: %s", strings.TrimPrefix(err.Error(), "yaml: "))
	}
	return fromYAML(document.Content[0], "", 0)
}

func fromYAML(y *yaml.Node, name string, depth int) (*node, error) {
	if depth > deepest {
		return nil, errTooDeep
	}
	n := &node{name: name, text: y.Value}
	for i := 0; i < len(y.Content); i++ {
		var key string
		if y.Kind == yaml.MappingNode {
			key, i = y.Content[i].Value, i+1
		}
		child, err := fromYAML(y.Content[i], key, depth+1)
		if err != nil {
			return nil, err
		}
		n.children = append(n.children, child)
	}
	return n, nil
}

func parseXML(text string) (*node, error) {
	decoder := xml.NewDecoder(strings.NewReader(text))
	// The text has been decoded already, whatever its first line says.
	decoder.CharsetReader = func(_ string, from io.Reader) (io.Reader, error) { return from, nil }
	for open := []*node{{}}; len(open) <= deepest; {
		token, err := decoder.Token()
		if err != nil {
			return nil, fmt.Errorf("the XML is damaged or cut short: %w", err)
		}
		switch top := open[len(open)-1]; token := token.(type) {
		case xml.StartElement:
			child := &node{name: token.Name.Local}
			top.children, open = append(top.children, child), append(open, child)
		case xml.CharData:
			if more := strings.TrimSpace(string(token)); more != "" {
				top.text = strings.TrimSpace(top.text + " " + strings.Trim(more, `"`))
			}
		case xml.EndElement:
			if open = open[:len(open)-1]; len(open) == 1 {
				return top, nil
			}
		}
	}
	return nil, errTooDeep
}

var wordBreaks = strings.NewReplacer("_", "", "-", "", " ", "")

// named lists the children that have any of some names, in any letter case and however their words are joined.
func (n *node) named(names ...string) []*node {
	return slices.DeleteFunc(slices.Clone(n.children), func(child *node) bool {
		return !slices.ContainsFunc(names, func(name string) bool {
			return strings.EqualFold(wordBreaks.Replace(child.name), wordBreaks.Replace(name))
		})
	})
}

func (n *node) find(names ...string) *node { return append(n.named(names...), nil)[0] }

// numbers reads a number, a list, a list of rows, or a matrix with its numbers under "data". Errors use the first name.
func (n *node) numbers(names ...string) (numbers []float64, err error) {
	found := n.named(names...)
	if len(found) != 1 {
		return nil, fmt.Errorf("a calibration has %s once, and this file has it %d times", names[0], len(found))
	}
	value := found[0]
	if data := value.find("data"); data != nil {
		value = data
	}
	for _, word := range value.words() {
		v, err := strconv.ParseFloat(word, 64)
		if err != nil || math.IsNaN(v) || math.Abs(v) > 1e12 {
			return nil, fmt.Errorf("%s has %.40q, which is not a number", names[0], word)
		}
		numbers = append(numbers, v)
	}
	rows, columns := found[0].find("rows"), found[0].find("cols")
	if rows == nil || columns == nil {
		return numbers, nil
	}
	down, _ := strconv.ParseFloat(rows.text, 64)
	if across, _ := strconv.ParseFloat(columns.text, 64); down*across != float64(len(numbers)) {
		return nil, fmt.Errorf("%s has %d numbers for %.9s rows and %.9s columns", names[0], len(numbers), rows.text, columns.text)
	}
	return numbers, nil
}

func (n *node) words() []string {
	words := strings.Fields(n.text)
	for _, child := range n.children {
		words = append(words, child.words()...)
	}
	return words
}
