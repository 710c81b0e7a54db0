package report

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/occkit/occkit/decoders"
)

func TestAPartialTransferIsSavedUnderAnotherEnding(t *testing.T) {
	packets := []Packet{
		{Status: OK, Data: []byte("whole")}, {Status: Damaged, Data: []byte("doubtful")},
		{Status: Damaged, Data: []byte("pa\x00\x00"), Arrived: []decoders.ByteRange{{From: 0, To: 2}}},
	}
	if err := (&Report{Sources: []Source{{Mode: "pixnet", Packets: packets}}}).SavePayloads(t.TempDir()); err != nil {
		t.Fatal(err)
	}
	for i, ending := range []string{".bin", "", ".partial"} {
		if saved, _ := os.ReadFile(packets[i].Saved); filepath.Ext(packets[i].Saved) != ending || ending != "" && string(saved) != string(packets[i].Data) {
			t.Errorf("packet %d was saved as %q", i, packets[i].Saved)
		}
	}
}
