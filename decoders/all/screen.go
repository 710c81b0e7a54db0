package all

import (
	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/decoders/aql"
	"github.com/occkit/occkit/decoders/haql"
	"github.com/occkit/occkit/decoders/pixnet"
	"github.com/occkit/occkit/decoders/qr"
)

var screenModes = []decoders.Mode{qr.Mode, aql.Mode, haql.Mode, pixnet.Mode, pixnet.Mode3D}
