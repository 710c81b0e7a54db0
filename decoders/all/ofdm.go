package all

import "github.com/occkit/occkit/decoders"

var ofdmModes = []decoders.Mode{}
