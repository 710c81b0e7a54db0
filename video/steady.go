package video

import (
	"fmt"

	ffmpeg "github.com/u2takey/ffmpeg-go"
)

// Steady is the encoding for frames that come at exactly its Rate. The file then states that rate, and its last frame
// lasts as long as the others, which a file that is played in a loop needs.
func (e Encoding) Steady() Encoding {
	e.options = ffmpeg.KwArgs{"fps_mode": "cfr", "r": fmt.Sprint(float64(e.Rate)), "enc_time_base": "0"}
	return e
}
