package occkit_test

import (
	"context"
	"fmt"
	"log"

	"github.com/occkit/occkit"
	"github.com/occkit/occkit/decoders"
)

func ExampleDecode() {
	r, err := occkit.Decode(context.Background(), "samples/ufsook.mp4", occkit.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, source := range r.Sources {
		if source.GoodPackets() > 0 {
			p := source.Packets[0]
			fmt.Println(source.Mode, p.Status, p.ID, p.Payload)
		}
	}
	// Output: ufsook ok a7 b
}

func ExampleDecode_ownProtocol() {
	r, err := occkit.Decode(context.Background(), "samples/ook.jpg", occkit.Options{
		Modes: []decoders.ModeName{"ook"},
		Set:   map[string]string{"preamble": "0001", "line": "manchester-inverted", "bits": "3"},
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(r.Sources[0].Packets[0].Payload)
	// Output: 5
}
