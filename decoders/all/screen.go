package all

import "github.com/occkit/occkit/decoders"

var screenModes = []decoders.Mode{}
