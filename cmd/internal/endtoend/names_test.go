//go:build linux

package endtoend

import (
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"

	. "github.com/occkit/occkit/internal/lab/trial/trialtest"
)

func TestOddNamesWork(t *testing.T) {
	t.Parallel()
	a := newArchive(t)
	names := []string{"-i a b.mp4", "concat:a|b:c.mp4", "%03d 100%.mp4", "灯 مصباح лампа 💡.MP4", "'$(x)' \"[*]\"\\\n\xff.mp4", strings.Repeat("灯", 83) + ".mp4"}
	for i, name := range names {
		a.good(name, ids[i%len(ids)])
	}
	if p := occdecode(t, append([]string{"--json", "--"}, names...)...).in(a.in).ends(0); strings.Count(p.stdout.String(), `"mode":"ufsook"`) != len(names) {
		t.Errorf("got %s", p.output())
	}
	const out = "-out: 100%d 灯"
	a.out = filepath.Join(a.in, out)
	occdecode(t, "batch", "--out", out, "--list", put(t, a.home+"/list", []byte(strings.Join(names, "\x00")+"\x00"))).in(a.in).ends(0)
	a.verify()
	a.batch().ends(0, fmt.Sprint("done before: ", len(names)))

	still := Must(os.ReadFile(root + "/samples/ook.jpg"))(t)
	for _, name := range []string{"-a: %d 1.jpg", "-a: %d 2.jpg"} {
		put(t, filepath.Join(a.home, out, name), still)
	}
	profile := Must(filepath.Abs(root + "/samples/ook.toml"))(t)
	occdecode(t, "--json", "--profile", profile, "--", out, out+"/-a: %d 1.jpg").in(a.home).with("TMPDIR="+a.out).ends(0, `"frames":2`, `"frames":1`)
}

// opens returns a function that tells whether a file was opened since it was last asked.
func opens(t *testing.T, path string) func() bool {
	events := Must(syscall.InotifyInit1(syscall.IN_NONBLOCK | syscall.IN_CLOEXEC))(t)
	t.Cleanup(func() { _ = syscall.Close(events) })
	Must(syscall.InotifyAddWatch(events, path, syscall.IN_OPEN))(t)
	return func() bool {
		n, _ := syscall.Read(events, make([]byte, 1<<16))
		return n > 0
	}
}

// calls returns an address of the test's own, and a function that tells whether it was called since it was last asked.
func calls(t *testing.T) (string, func() bool) {
	listener := Must(net.Listen("tcp", "127.0.0.1:0"))(t)
	t.Cleanup(func() { _ = listener.Close() })
	var called atomic.Bool
	go func() {
		for connection, err := listener.Accept(); err == nil; connection, err = listener.Accept() {
			called.Store(true)
			_ = connection.Close()
		}
	}()
	return listener.Addr().String(), func() bool { return called.Swap(false) }
}

func TestPlaylistsOpenNoOtherFileOrAddress(t *testing.T) {
	t.Parallel()
	a := newArchive(t)
	other := a.good("other.mp4", "a7")
	address, called := calls(t)
	opened, url := opens(t, other), "http://"+address+"/a.mp4"
	concat := func(to string) string { return "ffconcat version 1.0\nfile '" + to + "'\n" }
	hls := func(to string) string {
		return "#EXTM3U\n#EXT-X-TARGETDURATION:5\n#EXTINF:5,\n" + to + "\n#EXT-X-ENDLIST\n"
	}
	dash := func(to string) string {
		return `<MPD profiles="urn:mpeg:dash:profile:isoff-on-demand:2011" type="static" mediaPresentationDuration="PT5S"><Period>` +
			`<AdaptationSet contentType="video"><Representation id="1" mimeType="video/mp4"><BaseURL>` + to + `</BaseURL></Representation></AdaptationSet></Period></MPD>`
	}
	for _, c := range []struct{ format, text string }{
		{"concat", concat("other.mp4")}, {"concat", concat(url)}, {"hls", hls(other)}, {"hls", hls(url)}, {"dash", dash("other.mp4")}, {"dash", dash(url)},
	} {
		path := put(t, a.in+"/posing.mp4", []byte(c.text))
		occdecode(t, path).in(a.in).ends(2, "posing.mp4: not a")
		if opened() || called() {
			t.Errorf("%q was followed", c.text)
		}
		// A willing ffmpeg shows that the playlist works, and that the test would notice.
		args := []string{"-protocol_whitelist", "file,http,tcp", "-f", c.format, path}
		if c.format == "concat" {
			args = append([]string{"-safe", "0"}, args...)
		}
		if _ = command(t, "ffprobe", args...).with("http_proxy=").Run(); !opened() && !called() {
			t.Errorf("%q leads nowhere", c.text)
		}
	}
	folder := filepath.Dir(put(t, a.in+"/pictures/1.jpg", []byte(hls(other))))
	if occdecode(t, folder).ends(2); opened() {
		t.Error("a playlist that poses as a picture was followed")
	}
}
