package all

import "github.com/occkit/occkit/decoders"

var pointModes = []decoders.Mode{}
