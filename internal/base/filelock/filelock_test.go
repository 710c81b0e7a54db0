package filelock

import (
	"os"
	"path/filepath"
	"testing"
)

func TestALockLastsUntilItsFileIsClosedAndLetsOthersRead(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a")
	open := func() *os.File {
		file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o644)
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { _ = file.Close() })
		return file
	}
	first, second := open(), open()
	if taken, held := Try(first); !taken || held {
		t.Fatalf("a free lock: taken %v, held %v", taken, held)
	}
	_, _ = first.WriteString("text")
	data, err := os.ReadFile(path)
	if taken, held := Try(second); taken || !held || string(data) != "text" {
		t.Errorf("a held lock: taken %v, held %v, and the file reads %q, %v", taken, held, data, err)
	}
	_ = first.Close()
	if taken, _ := Try(second); !taken {
		t.Error("the lock outlasts its file")
	}
}
