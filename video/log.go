package video

import (
	"bufio"
	"cmp"
	"context"
	"crypto/rand"
	"io"
	"regexp"
	"strconv"
	"strings"
	"sync"

	"github.com/occkit/occkit/internal/base/unit"
)

// processLog sorts what ffmpeg prints into the first complaint, which names the cause, and the frames' timestamps.
// Raw frames have no place for a time, and not every system can give a process a further pipe for them.
type processLog struct {
	// url is the input's address, which ffmpeg puts before its complaints.
	url string
	stampMarks

	mutex sync.Mutex
	// other is the first line without a level, as a program prints when it cannot even start.
	complaint, other string
}

// stamp is a frame's time as its file gives it.
type stamp struct {
	time  unit.Seconds
	known bool
}

// stampMarks are how a run of ffmpeg is made to log timestamps. The zero value is a run that logs none.
type stampMarks struct {
	// key follows each timestamp. It is random, so that no text in a file's tags can pass for one.
	key string
	// stamps gets one for each frame. It is closed when the process ends.
	stamps chan stamp
}

func newStampMarks() stampMarks {
	const framesAhead = 1024
	return stampMarks{rand.Text(), make(chan stamp, framesAhead)}
}

// filters log each frame's timestamp in nanoseconds, then hand on even stamps that no muxer refuses. The log's
// level must be info.
func (m stampMarks) filters() string {
	// Older releases add a tag only to a frame that has one already, and bench gives it one at no cost.
	return "settb=1/1000000000,bench=start,metadata=mode=add:key=" + m.key + ":value=1,metadata=mode=print:key=" + m.key + ",settb=1/25,setpts=N"
}

var (
	logLine   = regexp.MustCompile(`^(?:\[[^\]]* @ [^\]]*\] *)*\[(panic|fatal|error|warning|info)\] (.*)`)
	stampLine = regexp.MustCompile(`frame:\d+ +pts:(\S+)`)
)

func (l *processLog) read(ctx context.Context, from io.Reader) {
	if l.stamps != nil {
		defer close(l.stamps)
	}
	var latest stamp
	for lines := bufio.NewReader(from); ; {
		// A longer line comes in pieces, which bounds the memory.
		piece, _, err := lines.ReadLine()
		line := string(piece)
		switch m := stampLine.FindStringSubmatch(line); {
		case err != nil:
			return
		case l.stamps != nil && m != nil:
			nanoseconds, err := strconv.ParseInt(m[1], 10, 64)
			latest = stamp{unit.Seconds(nanoseconds) / 1e9, err == nil}
		case l.stamps != nil && strings.HasSuffix(line, l.key+"=1"):
			select {
			case l.stamps <- latest:
			case <-ctx.Done():
			}
		default:
			l.note(line)
		}
	}
}

// harmless is in the complaint about makers' own JPEG metadata, which says nothing of the picture.
const harmless = "APP fields"

func (l *processLog) note(line string) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	switch m := logLine.FindStringSubmatch(line); {
	case m == nil:
		l.other = cmp.Or(l.other, strings.TrimSpace(line))
	case m[1] != "info" && m[1] != "warning" && !strings.Contains(m[2], harmless):
		l.complaint = cmp.Or(l.complaint, strings.TrimSpace(strings.TrimPrefix(m[2], l.url+":")))
	}
}

// useOtherLines is for a process that failed, perhaps without a word in ffmpeg's own form.
func (l *processLog) useOtherLines() {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	l.complaint = cmp.Or(l.complaint, l.other)
}

func (l *processLog) forget() {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	l.complaint = ""
}

func (l *processLog) putFirst(line string) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	l.complaint = strings.TrimSuffix(line+"; "+l.complaint, "; ")
}

// first is the first complaint, without ffmpeg's addresses and the input's name.
func (l *processLog) first() string {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	return l.complaint
}
