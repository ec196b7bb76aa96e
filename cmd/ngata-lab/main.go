// Command ngata-lab is the bench: a demonstration, a telephone, a page for a
// browser, and the scenario runner. It may import anything, and is never part
// of a firmware image.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/nga-t/ngata/internal/host"
	"github.com/nga-t/ngata/internal/lab/scenario"
)

const usage = `Usage:
  ngata-lab demo [-out FOLDER]             a narrated call between two lines; WAV files go to build/
  ngata-lab serve [-listen ADDRESS]        the bench in a browser, at 127.0.0.1:8033
  ngata-lab serve -config FILE             the same telephones, on the file's lines and its provider
  ngata-lab phone SOCKET                   a telephone for a simulated line
  ngata-lab run [-log] [-quiet] FILE...    run scenarios, or folders of them, and draw their ladders
  ngata-lab verbs                          list the scenario language
`

var errUsage = errors.New("wrong usage")

func main() {
	endings := []os.Signal{os.Interrupt, syscall.SIGTERM}
	if !signal.Ignored(syscall.SIGHUP) { // closing the terminal must de-register too, except under nohup
		endings = append(endings, syscall.SIGHUP)
	}
	ctx, stop := signal.NotifyContext(context.Background(), endings...)
	context.AfterFunc(ctx, stop) // a second signal ends it at once
	exit(command(ctx, os.Args[1:]))
}

func exit(err error) {
	switch {
	case err == nil:
		os.Exit(0)
	case errors.Is(err, flag.ErrHelp):
		fmt.Print(usage)
		os.Exit(0)
	case errors.Is(err, errUsage):
		fmt.Fprintf(os.Stderr, "ngata-lab: %v\n%s", err, usage)
		os.Exit(2)
	}
	fmt.Fprintln(os.Stderr, "ngata-lab:", err)
	os.Exit(1)
}

func command(ctx context.Context, args []string) error {
	if len(args) == 0 {
		return fmt.Errorf("%w: no command", errUsage)
	}
	flags := flag.NewFlagSet(args[0], flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	var do func() error
	operand := "" // what must follow the flags
	switch args[0] {
	case "demo":
		folder := flags.String("out", "build", "")
		do = func() error { return demo(ctx, host.System(), os.Stdout, *folder) }
	case "serve":
		address, file := flags.String("listen", "127.0.0.1:8033", ""), flags.String("config", "", "")
		do = func() error { return serve(ctx, os.Stdout, *address, *file) }
	case "phone":
		operand, do = "SOCKET", func() error { return phone(ctx, os.Stdin, os.Stdout, flags.Arg(0)) }
	case "run":
		var r runner
		flags.BoolVar(&r.withLog, "log", false, "")
		flags.BoolVar(&r.quiet, "quiet", false, "")
		operand, do = "FILE...", func() error { return r.main(ctx, flags.Args()) }
	case "verbs":
		do = func() error { _, err := fmt.Println(strings.Join(scenario.Verbs(), "\n")); return err }
	case "help", "-h", "-help", "--help":
		return flag.ErrHelp
	default:
		return fmt.Errorf("%w: there is no command %q", errUsage, args[0])
	}
	if err := flags.Parse(args[1:]); err != nil {
		return fmt.Errorf("%w: %w", errUsage, err)
	}
	switch given := flags.NArg(); {
	case operand != "" && given == 0:
		return fmt.Errorf("%w: %s needs %s", errUsage, args[0], operand)
	case operand == "" && given > 0, operand == "SOCKET" && given > 1:
		return fmt.Errorf("%w: %s does not take %q", errUsage, args[0], flags.Arg(given-1))
	}
	return do()
}
