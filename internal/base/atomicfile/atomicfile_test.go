package atomicfile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"testing"
)

func TestAFailedWriteKeepsTheOldFileAndAGoodOneItsPermissions(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a")
	if err := os.WriteFile(path, []byte("old"), 0o600); err != nil {
		t.Fatal(err)
	}
	err := Write(path, func(w io.Writer) error {
		_, _ = w.Write(make([]byte, 1<<16))
		return io.ErrShortWrite
	})
	data, _ := os.ReadFile(path)
	if entries, _ := os.ReadDir(filepath.Dir(path)); !errors.Is(err, io.ErrShortWrite) || string(data) != "old" || len(entries) != 1 {
		t.Errorf("%v, with %.9q and %v left", err, data, entries)
	}
	err = WriteBytes(path, []byte("new"))
	if info, _ := os.Stat(path); err != nil || info.Mode() != 0o600 {
		t.Errorf("%v, mode %v", err, info.Mode())
	}
}

func TestSweepSparesALiveWriter(t *testing.T) {
	folder := t.TempDir()
	if err := os.WriteFile(filepath.Join(folder, TempPrefix+"dead"), []byte("half"), 0o644); err != nil {
		t.Fatal(err)
	}
	err := Write(filepath.Join(folder, "a"), func(w io.Writer) error {
		_, err := w.Write(make([]byte, 1<<16))
		Sweep(folder)
		return err
	})
	if entries, _ := os.ReadDir(folder); err != nil || len(entries) != 1 || entries[0].Name() != "a" {
		t.Errorf("%v, with %v left", err, entries)
	}
}
