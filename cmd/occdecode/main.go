// Command occdecode says what the lights and screens in a recording sent.
package main

import (
	"context"
	"encoding/json"
	"fmt"
	"os"

	"github.com/occkit/occkit/internal/pipeline"
)

func main() {
	r, err := pipeline.Run(context.Background(), os.Args[len(os.Args)-1], pipeline.Options{Explain: true})
	if err == nil {
		err = json.NewEncoder(os.Stdout).Encode(r)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "occdecode:", err)
		os.Exit(2)
	}
}
