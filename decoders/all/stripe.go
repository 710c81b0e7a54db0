package all

import (
	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/decoders/cmfsk"
	"github.com/occkit/occkit/decoders/cook"
	"github.com/occkit/occkit/decoders/rsfsk"
)

var stripeModes = []decoders.Mode{rsfsk.Mode, cmfsk.Mode, cook.Mode}
