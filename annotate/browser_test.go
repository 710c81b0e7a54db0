package annotate

import (
	"context"
	"net/url"
	"os"
	"os/exec"
	"slices"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	. "github.com/occkit/occkit/internal/lab/trial/trialtest"
)

// tab is a page in headless Chromium. Anything on its console fails the test: an exception, or a fetch that the
// page's policy blocked.
type tab struct {
	*testing.T
	ctx context.Context
}

// browser is shared by a test's subtests, since it is slow to start.
func browser(t *testing.T) context.Context {
	path, err := exec.LookPath("chromium")
	if err != nil {
		t.Fatal("these tests need chromium on the PATH (on Debian: apt-get install chromium)")
	}
	options := append(slices.Clone(chromedp.DefaultExecAllocatorOptions[:]), chromedp.ExecPath(path), chromedp.DisableGPU, chromedp.WindowSize(1200, 1400),
		chromedp.StartTimeout(3*time.Minute), chromedp.Flag("disable-component-update", true), chromedp.Flag("disable-quic", true))
	if os.Geteuid() == 0 {
		options = append(options, chromedp.NoSandbox)
	}
	allocator, stop := chromedp.NewExecAllocator(context.Background(), options...)
	t.Cleanup(stop)
	ctx, closeBrowser := chromedp.NewContext(allocator)
	t.Cleanup(closeBrowser)
	if err := chromedp.Do(ctx); err != nil {
		t.Fatal(err)
	}
	return ctx
}

func visit(t *testing.T, browser context.Context, path string) tab {
	ctx, closeTab := chromedp.NewContext(browser)
	messages, done := chromedp.Console(ctx), make(chan struct{})
	go func() {
		defer close(done)
		for m, err := range messages {
			if err != nil {
				return
			}
			t.Errorf("the console says: %v", m)
		}
	}()
	t.Cleanup(func() { closeTab(); <-done })
	ctx, cancel := context.WithTimeout(ctx, 4*time.Minute)
	t.Cleanup(cancel)
	page := tab{t, ctx}
	page.do(chromedp.Navigate((&url.URL{Scheme: "file", Path: path}).String()))
	return page
}

func (t tab) do(steps ...chromedp.Action[chromedp.Void]) {
	t.Helper()
	if err := chromedp.Do(t.ctx, steps...); err != nil {
		t.Fatal(err)
	}
}

// ask evaluates an expression after the next paint, with $ and $$ for finding elements.
func ask[T any](t tab, expression string) T {
	t.Helper()
	return Must(chromedp.Run(t.ctx, chromedp.Evaluate[T](`(async () => {
		const $ = s => document.querySelector(s), $$ = s => [...document.querySelectorAll(s)];
		await new Promise(requestAnimationFrame);
		return `+expression+`})()`, chromedp.EvalAwaitPromise)))(t)
}

func (t tab) text(selector string) string {
	t.Helper()
	return ask[string](t, "$('"+selector+"').innerText")
}

// view is the stretch of time that the first timeline shows.
func (t tab) view() [2]float64 {
	t.Helper()
	return ask[[2]float64](t, `[+$(".timeline").dataset.from, +$(".timeline").dataset.to]`)
}

// place is the point at shares of the width and height of the first source's lowest plot.
func (t tab) place(across, down float64) (x, y float64) {
	t.Helper()
	box := ask[[4]float64](t, `(plot => { plot.scrollIntoView({block: "center"}); const r = plot.getBoundingClientRect(); return [r.x, r.y, r.width, r.height] })($$("#source-1 .u-over").at(-1))`)
	return box[0] + across*box[2], box[1] + down*box[3]
}

// inked is the share of each plot's area, in the first source, that is painted in some colour.
func (t tab) inked() []float64 {
	t.Helper()
	return ask[[]float64](t, `$$("#source-1 .plot canvas").map(canvas => {
		const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d");
		copy.drawImage(canvas, 0, 0);
		const pixels = copy.getImageData(0, 0, canvas.width, canvas.height).data;
		let count = 0;
		for (let i = 0; i < pixels.length; i += 4) count += pixels[i + 3] > 100 && Math.abs(pixels[i] - pixels[i + 2]) > 20;
		return 4 * count / pixels.length;
	})`)
}
