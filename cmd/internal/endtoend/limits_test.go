//go:build linux

package endtoend

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"image"
	"image/png"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"

	. "github.com/occkit/occkit/internal/lab/trial/trialtest"
	"github.com/occkit/occkit/report"
)

// capped runs occdecode with 512 MiB of data and so many seconds of CPU, for it and for each ffmpeg. The cap counts
// the stacks of threads too, so it keeps to two cores however large the machine.
func capped(t *testing.T, seconds int, args ...string) *process {
	script := fmt.Sprintf(`ulimit -d %d && ulimit -t %d && exec taskset -c %s "$@"`, 512<<10, seconds, twoCores(t))
	return command(t, "sh", append([]string{"-c", script, "sh", filepath.Join(Must(build())(t), "occdecode")}, args...)...)
}

func twoCores(t *testing.T) string {
	var allowed unix.CPUSet
	check(t, unix.SchedGetaffinity(0, &allowed))
	var cores []string
	for i := 0; len(cores) < min(2, allowed.Count()); i++ {
		if allowed.IsSet(i) {
			cores = append(cores, fmt.Sprint(i))
		}
	}
	return strings.Join(cores, ",")
}

func claimingPNG(t *testing.T, side uint32) string {
	var file bytes.Buffer
	check(t, png.Encode(&file, image.NewGray(image.Rect(0, 0, 1, 1))))
	data := file.Bytes()
	binary.BigEndian.PutUint32(data[16:], side)
	binary.BigEndian.PutUint32(data[20:], side)
	binary.BigEndian.PutUint32(data[29:], crc32.ChecksumIEEE(data[12:29]))
	return string(data)
}

func lampRows(count int) string {
	var rows strings.Builder
	for i := range count {
		fmt.Fprintf(&rows, "%x,1.5,2.5,3.5,Lamp %[1]d on the ground floor\n", i)
	}
	return rows.String()
}

func TestWhatIsPastALimitIsRefusedUnderACap(t *testing.T) {
	t.Parallel()
	jpeg := string(Must(os.ReadFile(root + "/samples/ook.jpg"))(t))
	sides := strings.Index(jpeg, "\xff\xc0") + 5
	for _, c := range []struct{ flag, content, want string }{
		{"--", claimingPNG(t, 17000), "17000×17000 is over the limit of 268 megapixels"},
		{"--", claimingPNG(t, 16380), "16380×16380 is larger than ffmpeg reads"},
		{"--", jpeg[:sides] + "\xfd\xe8\xfd\xe8" + jpeg[sides+4:], "65000×65000 is over the limit of 268 megapixels"},
		{"--", "GIF89a\xff\xff\xff\xff\x80\x00\x00\x00\x00\x00\xff\xff\xff,\x00\x00\x00\x00\x01\x00\x01\x00\x00\x02\x02D\x01\x00;", "65535×65535 is over the limit"},
		{"--", "YUV4MPEG2 W9000 H9000 F30:1 C420jpeg\nFRAME\n" + jpeg, "9000×9000 is over the limit of 67 megapixels"},
		{"--profile", strings.Repeat("#", 256<<10+1), "limit of 256 KiB"},
		{"--profile", "a = " + strings.Repeat("[", 200_000), "limit of 2000 brackets"},
		{"--profile", strings.Repeat("a.", 130_000) + "a = 1", ":1: the key is over the limit of 200 characters"},
		{"--profile", "mode = 'fsk'\ntones = [" + strings.Repeat("1000,", 50_000) + "]", "limit of 1024"},
		{"--map", lampRows(400_000), "limit of 16384 KiB"},
		{"--map", strings.Repeat("x\n", 8_000_000), "lines are over the limit of 250000"},
		{"--map", strings.Repeat(",", 16_000_000), "cells are over the limit of 2500000"},
	} {
		args := []string{c.flag, put(t, filepath.Join(t.TempDir(), "large"), []byte(c.content))}
		if c.flag != "--" {
			args = append(args, "unread.mp4")
		}
		if p := capped(t, 2, args...).ends(2, c.want); strings.Count(p.output(), "\n") != 1 {
			t.Errorf("%s: more than a line: %.300s", c.want, p.output())
		}
	}
	capped(t, 2, "--map", "/dev/zero", "unread.mp4").ends(2, "limit of 16384 KiB")
}

func TestAMapAtItsLimitsIsReadUnderACap(t *testing.T) {
	t.Parallel()
	a := newArchive(t)
	capped(t, 20, "--json", "--map", put(t, a.home+"/lamps.csv", []byte(lampRows(250_000))), a.good("a.mp4", "a7")).ends(0, "Lamp 167 on")
	capped(t, 20, "--map", put(t, a.home+"/wide.csv", bytes.Repeat([]byte("a,"), 2_500_000)), "unread.mp4").ends(2, "wide.csv")
}

func TestTooManyLightsBringAWarningUnderACap(t *testing.T) {
	t.Parallel()
	const width, height, pitch, size = 800, 600, 16, 5
	random, video := rand.New(rand.NewPCG(1, 2)), fmt.Appendf(nil, "YUV4MPEG2 W%d H%d F30:1 Cmono\n", width, height)
	for range 40 {
		frame := make([]byte, width*height)
		for y := pitch; y < height-pitch; y += pitch {
			for x := pitch; x < width-pitch; x += pitch {
				for i, level := 0, byte(220*random.IntN(2)); i < size*size; i++ {
					frame[(y+i/size)*width+x+i%size] = level
				}
			}
		}
		video = append(append(video, "FRAME\n"...), frame...)
	}
	p := capped(t, 30, "--json", put(t, filepath.Join(t.TempDir(), "wall.y4m"), video)).ends(1, "more lights changed at once than can be followed")
	if r := Must(report.Read(&p.stdout))(t); r.Video.Frames != 40 {
		t.Errorf("%d frames were read", r.Video.Frames)
	}
	t.Log(p.ProcessState.UserTime() + p.ProcessState.SystemTime())
}

func TestAPipeInAFolderIsNeverWaitedFor(t *testing.T) {
	t.Parallel()
	folder := filepath.Dir(put(t, filepath.Join(t.TempDir(), "1.jpg"), Must(os.ReadFile(root+"/samples/ook.jpg"))(t)))
	check(t, syscall.Mkfifo(folder+"/2.jpg", 0o644))
	occdecode(t, "/dev/zero").ends(2, "not a regular file")
	occdecode(t, folder).ends(2, "2.jpg: not a regular file")
}
