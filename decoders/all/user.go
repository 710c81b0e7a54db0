package all

import "github.com/occkit/occkit/decoders"

var userModes = []decoders.Mode{}
