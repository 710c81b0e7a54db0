package pipeline

import (
	"context"

	"github.com/occkit/occkit/report"
)

// InStretches gives nil if the file was not split.
func InStretches(ctx context.Context, path string, options Options) (*report.Report, error) {
	file, err := open(ctx, path, &options)
	if err != nil {
		return nil, err
	}
	defer file.close()
	return inStretches(ctx, file, options), nil
}
