package stripes

import (
	"slices"
	"strings"
)

// Texts gives each strand's chips as 0 and 1, from its first edge to its last.
func Texts(strands []Strand) (texts []string) {
	for _, s := range strands {
		edges := s.Frame.Edges
		var text []byte
		for i, v := range s.Soft {
			if middle := (s.Bounds[i] + s.Bounds[i+1]) / 2; middle > edges[0].At && middle < edges[len(edges)-1].At {
				if text = append(text, '0'); v > 0 {
					text[len(text)-1] = '1'
				}
			}
		}
		if len(text) > 0 {
			// The outermost edges show one more chip each.
			texts = append(texts, string(rune(text[0]^1))+string(text)+string(rune(text[len(text)-1]^1)))
		}
	}
	return texts
}

// Loop finds the one message of which the texts are pieces, where a transmitter repeats it without end. It starts
// anywhere in the message, and is empty if there is none. The pieces are joined where they overlap, by as many chips as
// will close the loop.
func Loop(texts []string) string {
	// An overlap of fewer chips is too often chance. One of more is spoiled by a wrong chip too often.
	const leastOverlap, mostOverlap = 10, 64
	// The loop must hold this share of all the overlaps.
	const leastShare = 0.6
	longest := 0
	for _, text := range texts {
		longest = max(longest, len(text))
	}
	for overlap := min(mostOverlap, 3*longest/4); overlap >= leastOverlap; overlap = overlap * 7 / 8 {
		counts, all, commonest := map[string]int{}, 0, ""
		for _, text := range texts {
			for at := 0; at+overlap < len(text); at++ {
				piece := text[at : at+overlap+1]
				if counts[piece], all = counts[piece]+1, all+1; counts[piece] > counts[commonest] {
					commonest = piece
				}
			}
		}
		loop, held := walk(counts, commonest), 0
		endless := strings.Repeat(loop, 2+overlap/max(len(loop), 1))
		for at := range len(loop) {
			held += counts[endless[at:at+overlap+1]]
		}
		if float64(held) >= leastShare*float64(all) {
			return loop
		}
	}
	return ""
}

// IsPiece reports whether a text is a piece of an endless loop.
func IsPiece(text, loop string) bool {
	return strings.Contains(strings.Repeat(loop, 2+len(text)/len(loop)), text)
}

// walk goes from a piece to the commonest that follows it, until it comes to one that it has passed.
func walk(counts map[string]int, piece string) string {
	var chips []byte
	passed := map[string]int{}
	for counts[piece] > 0 {
		if at, again := passed[piece]; again {
			return string(chips[at:])
		}
		passed[piece], chips = len(chips), append(chips, piece[0])
		piece = slices.MaxFunc([]string{piece[1:] + "0", piece[1:] + "1"}, func(a, b string) int { return counts[a] - counts[b] })
	}
	return ""
}
