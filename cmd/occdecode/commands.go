package main

import "github.com/urfave/cli/v2"

func commands() []*cli.Command {
	return []*cli.Command{analyzeCommand(), tracesCommand(), modesCommand(), batchCommand(), findCommand(), serveCommand(), queueCommand(), workerCommand()}
}
