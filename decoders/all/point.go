package all

import (
	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/decoders/morse"
	"github.com/occkit/occkit/decoders/spsk"
	"github.com/occkit/occkit/decoders/ufsook"
	"github.com/occkit/occkit/decoders/vppm"
)

var pointModes = []decoders.Mode{ufsook.Mode, vppm.Twinkle, vppm.Mode, spsk.S2PSK, spsk.S8PSK, spsk.DS8PSK, spsk.HSPSK, morse.Mode}
