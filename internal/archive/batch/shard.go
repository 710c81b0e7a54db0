package batch

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"path/filepath"
	"strconv"
	"strings"
)

// Shard is one of several parts of the work. The zero value is all of it.
type Shard struct{ index, count uint64 }

// ParseShard reads "I/N". Part N is part 0, so job arrays may count from either 0 or 1.
func ParseShard(text string) (Shard, error) {
	i, n, _ := strings.Cut(text, "/")
	index, indexErr := strconv.ParseUint(strings.TrimSpace(i), 10, 32)
	count, countErr := strconv.ParseUint(strings.TrimSpace(n), 10, 32)
	if indexErr != nil || countErr != nil || count == 0 || index > count {
		return Shard{}, fmt.Errorf("%q is not I/N with I from 0 to N, such as 3/16", text)
	}
	return Shard{index % count, count}, nil
}

// Holds goes by the file's name alone, so files that come or go between the shards' starts move no others.
func (s Shard) Holds(in Input) bool {
	sum := sha256.Sum256([]byte(filepath.ToSlash(in.name)))
	return s.count == 0 || binary.BigEndian.Uint64(sum[:])%s.count == s.index
}
