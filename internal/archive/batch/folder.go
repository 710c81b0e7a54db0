// Package batch decodes many files into a folder that any number of runs, shards and workers may share.
//
//	reports/NAME.HASH.json   one for each file, good or bad, put there by a single rename
//	settings/DIGEST.json     the options of each run
//	payloads/                where asked for
//	index.csv, index.jsonl   made from reports/, which is the only state
//	sightings.csv            likewise
package batch

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/occkit/occkit/internal/base/atomicfile"
)

// format is the version of what a batch folder stores. Fields are added within a version, and never changed.
const format = 1

const (
	reportsName   = "reports"
	settingsName  = "settings"
	payloadsName  = "payloads"
	csvName       = "index.csv"
	jsonlName     = "index.jsonl"
	sightingsName = "sightings.csv"
	// originsName keeps the dates and positions that were looked up for reports which lack them.
	originsName = ".occkit-origins.json"
	// markName is an empty file that says whose folder this is. Its lock is held while the index is made.
	markName = ".occkit-batch"
)

// Folder is the absolute path of a batch's results.
type Folder string

// Digest names one set of Settings in a Folder.
type Digest string

// Prepare makes the folder if need be, and stores the settings in it.
func Prepare(path string, settings Settings) (Folder, Digest, error) {
	path, err := absolute(path)
	if err != nil {
		return "", "", err
	}
	f := Folder(path)
	if err := f.claim(); err != nil {
		return "", "", err
	}
	data, err := json.Marshal(settings)
	if err != nil {
		return "", "", err
	}
	digest := Digest(shortHash(data))
	return f, digest, atomicfile.WriteBytes(f.settingsPath(digest), append(data, '\n'))
}

// claim refuses a folder in which the index or the reports would replace or mix with someone else's.
func (f Folder) claim() error {
	for _, name := range []string{csvName, jsonlName, sightingsName, reportsName} {
		// The mark is made first and looked for last, so a shard that starts beside this one is no stranger.
		if _, err := os.Lstat(f.join(name)); err == nil {
			if _, err := os.Stat(f.join(markName)); errors.Is(err, fs.ErrNotExist) {
				return fmt.Errorf("%s is not from a batch: give --out another folder", f.join(name))
			}
		}
	}
	if err := os.MkdirAll(string(f), 0o777); err != nil {
		return err
	}
	mark, err := os.OpenFile(f.join(markName), os.O_RDONLY|os.O_CREATE, 0o666)
	if err != nil {
		return err
	}
	return errors.Join(mark.Close(), os.MkdirAll(f.join(reportsName), 0o777), os.MkdirAll(f.join(settingsName), 0o777))
}

func (f Folder) join(names ...string) string {
	return filepath.Join(string(f), filepath.Join(names...))
}

func (f Folder) settingsPath(digest Digest) string {
	return f.join(settingsName, string(digest)+".json")
}

func (f Folder) settings(digest Digest) (s Settings, err error) {
	path := f.settingsPath(digest)
	data, err := os.ReadFile(path)
	if err != nil {
		return s, err
	}
	if err := json.Unmarshal(data, &s); err != nil {
		return s, fmt.Errorf("%s: %w", path, err)
	}
	if s.Format != format {
		return s, fmt.Errorf("%s has format %d, and this release reads up to %d", path, s.Format, format)
	}
	return s, nil
}

var unsafeInName = regexp.MustCompile(`^[.-]|[^\pL\pM\pN._-]`)

// reportName starts with the file's own name, for people, and ends with a hash of its whole path.
func reportName(file string) string {
	const longest = 120
	name := unsafeInName.ReplaceAllString(filepath.Base(file), "_")
	return strings.ToValidUTF8(name[:min(len(name), longest)], "") + "." + shortHash([]byte(file)) + ".json"
}

func shortHash(data []byte) string {
	sum := sha256.Sum256(data)
	return hex.EncodeToString(sum[:8])
}

// absolute keeps the links in a path, unless ".." follows one and so leads somewhere else than it seems to.
func absolute(path string) (string, error) {
	plain, err := filepath.Abs(path)
	if err != nil || !strings.Contains(path, "..") {
		return plain, err
	}
	if !filepath.IsAbs(path) {
		here, _ := os.Getwd()
		path = here + string(filepath.Separator) + path
	}
	end := strings.LastIndex(path+"/", "/../")
	if end < 0 {
		return plain, nil
	}
	head, tail := path[:end+len("/..")], path[end+len("/.."):]
	if meant := resolved(head); meant != resolved(filepath.Clean(head)) {
		return filepath.Join(meant, tail), nil
	}
	return plain, nil
}

// resolved is a path without links, or the path as it is where it leads nowhere.
func resolved(path string) string {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		return target
	}
	return path
}
