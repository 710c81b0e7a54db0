package report

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"

	"github.com/occkit/occkit/internal/base/atomicfile"
)

// SavePayloads writes each distinct good payload to the folder, and notes the path in its packets. A file is
// named after its mode and content, so nothing in a recording chooses a name, and nothing else is replaced. A partial
// transfer ends in .partial, not .bin, and only the bytes that its packet lists as arrived are good.
func (r *Report) SavePayloads(folder string) error {
	if err := os.MkdirAll(folder, 0o755); err != nil {
		return err
	}
	saved := map[string]bool{}
	for i := range r.Sources {
		for j := range r.Sources[i].Packets {
			p := &r.Sources[i].Packets[j]
			if p.Status != OK && len(p.Arrived) == 0 || len(p.Data) == 0 {
				continue
			}
			sum, ending := sha256.Sum256(p.Data), "bin"
			if p.Status != OK {
				ending = "partial"
			}
			path := filepath.Join(folder, fmt.Sprintf("%s-%x.%s", r.Sources[i].Mode, sum[:8], ending))
			if !saved[path] {
				if err := atomicfile.WriteBytes(path, p.Data); err != nil {
					return err
				}
			}
			p.Saved, saved[path] = path, true
		}
	}
	return nil
}
