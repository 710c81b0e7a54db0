package all

import (
	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/decoders/fsk"
	"github.com/occkit/occkit/decoders/ook"
	"github.com/occkit/occkit/decoders/uart"
)

var userModes = []decoders.Mode{ook.Mode, fsk.Mode, uart.Mode}
