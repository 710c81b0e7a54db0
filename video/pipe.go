package video

import (
	"context"
	"io"
)

// pipe lets the start of what can be read only once be read several times: to probe it, and then for good.
type pipe struct {
	chunks chan []byte
	// failure is why chunks was closed.
	failure error
	stop    chan struct{}

	kept      [][]byte
	keptBytes int
}

// mostKeptBytes is all that probing sees of a pipe. It holds a raw frame of 8K.
const mostKeptBytes = 64 << 20

func newPipe(from io.Reader) *pipe {
	const chunkBytes = 256 << 10
	p := &pipe{chunks: make(chan []byte), stop: make(chan struct{})}
	// Reading has a goroutine of its own, since nothing can interrupt a read of standard input.
	go func() {
		defer close(p.chunks)
		for buffer := make([]byte, chunkBytes); p.failure == nil; {
			var n int
			n, p.failure = from.Read(buffer)
			select {
			case p.chunks <- append([]byte(nil), buffer[:n]...):
			case <-p.stop:
				return
			}
		}
	}()
	return p
}

func (p *pipe) close() { close(p.stop) }

// reader starts from the first byte. With keep, it leaves what it reads for the next reader, and ends at
// mostKeptBytes. No two readers may be in use at once.
func (p *pipe) reader(ctx context.Context, keep bool) io.Reader {
	return &pipeReader{pipe: p, ctx: ctx, keep: keep}
}

type pipeReader struct {
	*pipe
	ctx  context.Context
	keep bool
	// next is the first of the kept chunks that has not been read, and rest is what is left of the one before.
	next int
	rest []byte
}

func (r *pipeReader) Read(to []byte) (int, error) {
	for len(r.rest) == 0 {
		if r.next == len(r.kept) {
			if err := r.receive(); err != nil {
				return 0, err
			}
		}
		if r.rest = r.kept[r.next]; r.keep {
			r.next++
		} else {
			r.kept[0], r.kept = nil, r.kept[1:]
		}
	}
	n := copy(to, r.rest)
	r.rest = r.rest[n:]
	return n, nil
}

func (r *pipeReader) receive() error {
	if r.keep && r.keptBytes >= mostKeptBytes {
		return io.EOF
	}
	select {
	case chunk, more := <-r.chunks:
		if !more {
			return r.failure
		}
		r.kept, r.keptBytes = append(r.kept, chunk), r.keptBytes+len(chunk)
		return nil
	case <-r.ctx.Done():
		return context.Cause(r.ctx)
	}
}
