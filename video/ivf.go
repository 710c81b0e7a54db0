package video

import (
	"encoding/binary"
	"image"
	"io"
	"iter"
)

// IVF is the simplest container that gives each frame its own length and timestamp. Frames go to ffmpeg in it.

// leastProbeBytes keeps ffmpeg from waiting for more than one frame before it starts.
const leastProbeBytes = 32

func writeIVFHeader(w io.Writer, codec string, size image.Point, ticksPerSecond int) error {
	const headerBytes = 32
	return binary.Write(w, binary.LittleEndian, struct {
		Magic                      [4]byte
		Version, Length            uint16
		Codec                      [4]byte
		Width, Height              uint16
		Ticks, Per, Frames, Unused uint32
	}{[4]byte([]byte("DKIF")), 0, headerBytes, [4]byte([]byte(codec)), uint16(size.X), uint16(size.Y), uint32(ticksPerSecond), 1, 0, 0})
}

func writeIVFFrame(w io.Writer, data []byte, tick int64) error {
	header := binary.LittleEndian.AppendUint32(make([]byte, 0, 12), uint32(len(data)))
	if _, err := w.Write(binary.LittleEndian.AppendUint64(header, uint64(tick))); err != nil {
		return err
	}
	_, err := w.Write(data)
	return err
}

// writePictures writes compressed pictures, one at each tick of the default rate. ffmpeg must be told their codec.
func writePictures(w io.Writer, codec string, all iter.Seq2[[]byte, error]) error {
	tag := "\x00\x00\x00\x00"
	if codec == "png" {
		// IVF marks no key frames. Without this tag, ffmpeg takes each PNG for a difference from the one before.
		tag = "MPNG"
	}
	if err := writeIVFHeader(w, tag, image.Point{}, int(defaultRate)); err != nil {
		return err
	}
	var tick int64
	for picture, err := range all {
		if err == nil {
			err = writeIVFFrame(w, picture, tick)
		}
		if tick++; err != nil {
			return err
		}
	}
	return nil
}
