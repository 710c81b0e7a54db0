// Package pictures takes apart the picture files that ffmpeg reads only in part or not at all: streams of JPEGs,
// TIFFs of many pages, and HEIC photos. It finds the compressed pictures, and leaves decoding them to ffmpeg.
package pictures

import (
	"bytes"
	"io"
)

// Kind is a format that shows in a file's first bytes. Its value is the name of ffmpeg's reader for it.
type Kind string

// The kinds that get special treatment. Other is any format that is left for ffmpeg to recognise.
const (
	Other Kind = ""
	JPEG  Kind = "jpeg_pipe"
	TIFF  Kind = "tiff_pipe"
	MP4   Kind = "mov"
	PNG   Kind = "png_pipe"
	// HEIC has no reader in ffmpeg.
	HEIC Kind = "heic"
)

// ReadHead reads as much as KindOf needs to see, and no more, since a live stream may be slow to come.
func ReadHead(r io.Reader) ([]byte, error) {
	const magicBytes, brandBytes, headerBytes = 16, 128, 16 << 10
	head, err := io.ReadAll(io.LimitReader(r, magicBytes))
	var more int64
	if kind := KindOf(head); kind == MP4 || kind == HEIC {
		more = brandBytes
	} else if kind == PNG || bytes.HasPrefix(head, []byte("--")) {
		more = headerBytes
	}
	if err != nil {
		return nil, err
	}
	rest, err := io.ReadAll(io.LimitReader(r, more))
	return append(head, rest...), err
}

// KindOf recognises pictures by their content. ffmpeg would go by the name, and take %d or * in it for a pattern.
func KindOf(head []byte) Kind {
	has := func(at int, text string) bool { return len(head) > at && bytes.HasPrefix(head[at:], []byte(text)) }
	switch {
	// Network cameras put a boundary and headers before each JPEG, which the search for the next picture passes over.
	case has(0, "\xff\xd8\xff"), has(0, "--") && bytes.Contains(bytes.ToLower(head), []byte("content-type: image/jpeg")):
		return JPEG
	case has(0, "II*\x00"), has(0, "MM\x00*"), has(0, "II+\x00"), has(0, "MM\x00+"):
		return TIFF
	case has(4, "ftyp"):
		return kindOfBoxes(head)
	case has(0, "\x89PNG"):
		if beforePixels, _, _ := bytes.Cut(head, []byte("IDAT")); bytes.Contains(beforePixels, []byte("\x00\x00\x00\x08acTL")) {
			return "apng"
		}
		return PNG
	case has(0, "GIF8"):
		return "gif"
	case has(0, "BM") && has(6, "\x00\x00\x00\x00"):
		return "bmp_pipe"
	case has(0, "RIFF") && has(8, "WEBP"):
		return "webp_pipe"
	case has(0, "P") && (has(2, "\n") || has(2, "\r") || has(2, " ")):
		return map[byte]Kind{'1': "pbm_pipe", '4': "pbm_pipe", '2': "pgm_pipe", '5': "pgm_pipe", '3': "ppm_pipe", '6': "ppm_pipe"}[head[1]]
	}
	return Other
}

// kindOfBoxes goes by the brands in the first box. A HEIF file that holds a sequence has tracks, as an MP4 does.
func kindOfBoxes(head []byte) Kind {
	kind := MP4
	for b := range boxesIn(head) {
		for i := 0; i+4 <= len(b.body); i += 4 {
			switch string(b.body[i : i+4]) {
			case "heic", "heix", "heim", "heis":
				kind = HEIC
			case "msf1":
				return MP4
			}
		}
		break
	}
	return kind
}

// mostBytes bounds one compressed picture, which is held in memory.
const mostBytes = 512 << 20
