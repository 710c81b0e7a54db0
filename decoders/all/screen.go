package all

import (
	"github.com/occkit/occkit/decoders"
	"github.com/occkit/occkit/decoders/aql"
	"github.com/occkit/occkit/decoders/haql"
	"github.com/occkit/occkit/decoders/qr"
)

var screenModes = []decoders.Mode{qr.Mode, aql.Mode, haql.Mode}
