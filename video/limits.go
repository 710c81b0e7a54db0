package video

import "fmt"

// mostPixels is the largest picture that is read: above a 200-megapixel phone photo.
const mostPixels = 1 << 28

// maxVideoPixels is the largest frame of a video, of which a few are held at once: above 8K.
const maxVideoPixels = 1 << 26

func overLimit(width, height, limit int) error {
	return fmt.Errorf("a picture of %d×%d is over the limit of %d megapixels", width, height, limit/1_000_000)
}

// refusedSize is the size that ffmpeg names when it will not allocate a picture, or else zero.
func refusedSize(complaint string) (width, height int) {
	_, _ = fmt.Sscanf(complaint, "Picture size %dx%d", &width, &height)
	return width, height
}
