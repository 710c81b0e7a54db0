package report

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"

	"github.com/occkit/occkit/internal/atomicfile"
)

// SavePayloads writes each distinct good payload to the folder, and notes the path in its packets. A file is
// named after its mode and content, so nothing in a recording chooses a name, and nothing else is replaced.
func (r *Report) SavePayloads(folder string) error {
	if err := os.MkdirAll(folder, 0o755); err != nil {
		return err
	}
	saved := map[string]bool{}
	for i := range r.Sources {
		for j := range r.Sources[i].Packets {
			p := &r.Sources[i].Packets[j]
			if p.Status != OK || len(p.Data) == 0 {
				continue
			}
			sum := sha256.Sum256(p.Data)
			path := filepath.Join(folder, fmt.Sprintf("%s-%x.bin", r.Sources[i].Mode, sum[:8]))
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
