package video

import "testing"

func TestAHeadStartIsUsedOnlyIfItIsThePlannedRun(t *testing.T) {
	for flags, want := range map[string]bool{
		"-pix_fmt yuv420p": true, "-pix_fmt yuvj420p": true, "-pix_fmt yuv444p": true, "-pix_fmt yuv420p10le": true, "-pix_fmt yuv422p": false,
	} {
		in, err := openInput(t.Context(), ffmpegMakes(t, "a.mp4", "-f lavfi -i testsrc2=s=64x48:d=0.2 "+flags), false)
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(in.close)
		var early headStart
		early.start(t.Context(), in)
		p, err := makePlan(t.Context(), in, 0)
		if err != nil {
			t.Fatal(err)
		}
		run := early.takeFor(t.Context(), p, false)
		if run != nil {
			run.close()
		}
		if (run != nil) != want || early.run != nil {
			t.Errorf("%s: used is %v, and left over %v", flags, run != nil, early.run != nil)
		}
	}
}
