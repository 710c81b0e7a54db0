package mats_test

import (
	"context"
	"fmt"
	"log"
	"time"

	"gocv.io/x/gocv"

	"github.com/occkit/occkit"
	"github.com/occkit/occkit/opencv/mats"
)

func ExampleDecode() {
	capture, err := gocv.VideoCaptureFile("../../samples/ufsook.mp4")
	if err != nil {
		log.Fatal(err)
	}
	defer capture.Close()
	picture := gocv.NewMat()
	defer picture.Close()

	r, err := mats.Decode(context.Background(), func(yield func(gocv.Mat, time.Duration) bool) {
		// A live camera would give each picture's own timestamp.
		period := time.Duration(float64(time.Second) / capture.Get(gocv.VideoCaptureFPS))
		for at := time.Duration(0); capture.Read(&picture) && yield(picture, at); at += period {
		}
	}, occkit.Options{})
	if err != nil {
		fmt.Println(err)
		return
	}
	for _, source := range r.Sources {
		if source.GoodPackets() > 0 {
			fmt.Println(source.Mode, source.Packets[0].ID, source.Packets[0].Payload)
		}
	}
	// Output: ufsook a7 b
}
