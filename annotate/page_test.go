package annotate

import (
	"context"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/internal/base/option"
	. "github.com/occkit/occkit/internal/lab/trial/trialtest"
	"github.com/occkit/occkit/internal/pipeline"
	"github.com/occkit/occkit/report"
)

func decode(t *testing.T, name string, o pipeline.Options) *report.Report {
	o.Detail, o.Explain = true, true
	return Must(pipeline.Run(t.Context(), "../samples/"+name, o))(t)
}

func pageOf(t *testing.T, browser context.Context, r *report.Report) (tab, int64) {
	path := filepath.Join(t.TempDir(), "report.html")
	if err := Page(t.Context(), r, path); err != nil {
		t.Fatal(err)
	}
	page := visit(t, browser, path)
	page.do(chromedp.WaitReady(chromedp.CSS("#source-1[data-ready]")))
	if ask[int](page, `performance.getEntriesByType("resource").length`) > 0 || ask[int](page, `$(".key img").naturalWidth`) == 0 {
		t.Error("the page fetches something, or has no key frame")
	}
	return page, Must(os.Stat(path))(t).Size()
}

func TestInABrowser(t *testing.T) {
	Slow(t)
	chromium := browser(t)
	for name, test := range map[string]func(*testing.T, context.Context){
		"each family is plotted": eachFamilyIsPlotted, "the timeline zooms": theTimelineZooms, "hostile text stays text": hostileTextStaysText,
		"advice is given": adviceIsGiven, "an hour stays usable": anHourStaysUsable, "the video plays": theVideoPlays,
	} {
		t.Run(name, func(t *testing.T) { test(t, chromium) })
	}
}

func eachFamilyIsPlotted(t *testing.T, chromium context.Context) {
	ook := pipeline.Options{Modes: []decoders.ModeName{"ook"}, Settings: Must(option.ParseSettings([]string{"preamble=0001", "line=manchester-inverted", "bits=3"}))(t)}
	for name, c := range map[string]struct {
		options pipeline.Options
		// inked says which of the plots, from the top, have something in them at first.
		inked, words string
	}{
		"ds8psk.mp4": {inked: "11", words: "clock|SNR|corrected errors|missed|✓ ok (crc16)|car"},
		"rsfsk.mp4":  {inked: "101", words: "Spectrogram|row time|hello"},
		"cook.mp4":   {inked: "11", words: "Level of the rows|✓ ok"},
		"ook.jpg":    {options: ook, inked: "10", words: "one picture|✓ ok (repeat)"},
	} {
		page, _ := pageOf(t, chromium, decode(t, name, c.options))
		inked, text := "", page.text("body")
		for _, share := range page.inked() {
			inked += fmt.Sprint(min(1, int(share/0.005)))
		}
		if missing := slices.DeleteFunc(strings.Split(c.words, "|"), func(w string) bool { return strings.Contains(text, w) }); inked != c.inked || len(missing) > 0 {
			t.Errorf("%s: the plots are inked to %v, and the page lacks %q", name, page.inked(), missing)
		}
	}
}

func theTimelineZooms(t *testing.T, chromium context.Context) {
	r := decode(t, "ufsook.mp4", pipeline.Options{})
	page, _ := pageOf(t, chromium, r)
	expect := func(after string, from, to float64) {
		t.Helper()
		if got := page.view(); math.Abs(got[0]-from) > 0.03 || math.Abs(got[1]-to) > 0.03 {
			t.Errorf("after %s the view is %v, not %g to %g", after, got, from, to)
		}
	}
	expect("opening", 0, 5)
	left, y := page.place(0.2, 0.5)
	right, _ := page.place(0.6, 0.5)
	page.do(chromedp.DragAndDropXY(left, y, right, y))
	expect("a drag", 1, 3)
	page.do(chromedp.Click(chromedp.CSS(`#source-1 [title="later"]`)), chromedp.Click(chromedp.CSS(`#source-1 [title="zoom in"]`)))
	expect("the buttons", 2.5, 3.5)
	page.do(chromedp.KeyEvent("-"))
	expect("a key", 2, 4)
	page.do(chromedp.DoubleClick(chromedp.CSS("#source-1 .plot .u-over")))
	expect("a double click", 0, 5)

	p := r.Sources[0].Packets[0]
	page.do(chromedp.Click(chromedp.CSS("#source-1 .packets td button")))
	margin := float64(p.End-p.Start) / 10
	expect("a click on a packet", float64(p.Start)-margin, float64(p.End)+margin)
	x, y := page.place(0.89, 0.5)
	page.do(chromedp.MouseEvent(chromedp.MouseMoved, x, y))
	if got := page.text(".readout"); !strings.Contains(got, "symbol 1 (100 %) · field payload · ✓ id a7 b") {
		t.Errorf("the last bit reads %q", got)
	}
}

func hostileTextStaysText(t *testing.T, chromium context.Context) {
	const hostile = `<!--<script>"'><img src=x onerror=alert(1)>&amp;{{.}}`
	r := decode(t, "ufsook.mp4", pipeline.Options{})
	link := filepath.Join(t.TempDir(), hostile+"\u202e.mp4")
	if err := os.Symlink(Must(filepath.Abs(r.File))(t), link); err != nil {
		t.Fatal(err)
	}
	s := &r.Sources[0]
	r.File, r.Warnings, s.Notes, s.Lamps[0].Place = link, []string{hostile}, []string{"</script>" + hostile}, &report.Place{Name: hostile}
	s.Packets[0].Text, s.Packets[1].Status, s.Packets[1].Problem = "</script>"+hostile, report.Damaged, hostile
	page, _ := pageOf(t, chromium, r)
	if count := strings.Count(page.text("body"), hostile); count != 7 || !strings.HasSuffix(page.text("h1"), hostile+`\u202e.mp4`) {
		t.Errorf("the text shows %d times, under the heading %s", count, page.text("h1"))
	}
	if count := ask[int](page, `$$("img, script").length`); count != 2 {
		t.Errorf("there are %d pictures and scripts", count)
	}
}

func adviceIsGiven(t *testing.T, chromium context.Context) {
	page, _ := pageOf(t, chromium, decode(t, "ufsook.mp4", pipeline.Options{To: 0.9}))
	if got := page.text("#advice"); !strings.Contains(got, "too short") || page.inked()[0] == 0 {
		t.Errorf("the advice is %q, and the plots are inked to %v", got, page.inked())
	}
}

// lengthen repeats a report's first source until it lasts an hour.
func lengthen(r *report.Report) {
	r.Sources = r.Sources[:1]
	s, frames := &r.Sources[0], r.Video.Frames
	track, packets, spans := &s.Detail.Tracks[0], len(s.Packets), len(s.Detail.Spans)
	length := decoders.Seconds(frames) * r.Video.FPS.Period()
	for shift := length; shift < 3600; shift += length {
		for i, p := range track.Points[:frames] {
			p.Frame = len(r.Times)
			track.Points, r.Times = append(track.Points, p), append(r.Times, r.Times[i]+shift)
		}
		for _, p := range s.Packets[:packets] {
			p.Start, p.End = p.Start+shift, p.End+shift
			s.Packets = append(s.Packets, p)
		}
		for _, span := range s.Detail.Spans[:spans] {
			span.Start, span.End = span.Start+shift, span.End+shift
			s.Detail.Spans = append(s.Detail.Spans, span)
		}
	}
	r.Video.Frames = len(r.Times)
}

func anHourStaysUsable(t *testing.T, chromium context.Context) {
	r := decode(t, "rsfsk.mp4", pipeline.Options{})
	lengthen(r)
	// The key frame is read from the first repeats.
	looped := filepath.Join(t.TempDir(), "hour.mp4")
	Must(exec.CommandContext(t.Context(), "ffmpeg", "-stream_loop", "3", "-i", r.File, "-c", "copy", looped).Output())(t)
	r.File = looped
	packets := r.Sources[0].Packets
	late := &packets[len(packets)*9/10]
	late.Status, late.Problem = report.Damaged, "a late fault"
	page, size := pageOf(t, chromium, r)
	t.Logf("%d frames and %d packets take %d bytes", r.Video.Frames, len(packets), size)
	if elements := ask[int](page, `$$("*").length`); size > 8<<20 || elements > 1000 || !strings.Contains(page.text(".count"), fmt.Sprint("of ", len(packets))) {
		t.Errorf("%d bytes and %d elements show %s", size, elements, page.text(".count"))
	}
	page.do(chromedp.Click(chromedp.CSS(`[title="whole clip"]`)))
	if view := page.view(); view[1]-view[0] < 3600 || page.inked()[0] < 0.01 {
		t.Errorf("the whole clip is %v, inked to %v", view, page.inked())
	}
	page.do(chromedp.Click(chromedp.CSS(`[type="checkbox"]`)), chromedp.Click(chromedp.CSS(".packets td button")))
	if view := page.view(); view[0] > float64(late.Start) || view[1] < float64(late.End) || view[1]-view[0] > 3 || page.inked()[0] < 0.01 {
		t.Errorf("the damaged packet at %v is shown as %v, inked to %v", late.Start, view, page.inked())
	}
}

func theVideoPlays(t *testing.T, chromium context.Context) {
	folder := t.TempDir()
	Must(Video(t.Context(), decode(t, "ufsook.mp4", pipeline.Options{To: 1}), filepath.Join(folder, "a.mp4"), VideoOptions{}))(t)
	if err := os.WriteFile(filepath.Join(folder, "a.html"), []byte(`<video src="a.mp4" muted></video>`), 0o644); err != nil {
		t.Fatal(err)
	}
	got := ask[[2]float64](visit(t, chromium, filepath.Join(folder, "a.html")), `new Promise((resolve, reject) => {
		const video = $("video");
		video.onended = () => resolve([video.videoWidth, video.currentTime]);
		video.play().catch(reject);
	})`)
	if got[0] != 640 || math.Abs(got[1]-1) > 0.04 {
		t.Errorf("it plays %g pixels wide for %g s", got[0], got[1])
	}
}
