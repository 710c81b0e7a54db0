package all

import "github.com/occkit/occkit/decoders"

var stripeModes = []decoders.Mode{}
