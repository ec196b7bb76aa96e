package board

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"

	"github.com/nga-t/ngata/board/internal/rpcd"
)

const usage = `Usage:
  ngata run [-config FILE]               run the adapter, logging to stderr
  ngata check [-config FILE]             show the settings, or what is wrong
  ngata safe [-config FILE]              make the ports safe after a crash
  ngata ctl [-socket PATH] [COMMAND...]  use the console; try "ngata ctl help"
  ngata rpcd [-socket PATH] list|call    answer OpenWrt's rpcd, for ubus
  ngata version

FILE is ` + defaultConfig + `, or failing that ` + packagedConfig + `.
PATH is ` + DefaultSocket + `, or failing that ` + packagedSocket + `.
`

// A usageError is a fault in the command line.
type usageError struct{ error }

// Main is the whole of the ngata command: run, check, safe, ctl, rpcd and
// version, with their flags, signals and exit codes. It exits the process on
// an error.
func Main(o Options) {
	err := o.dispatch(os.Args[1:])
	wrong, misused := errors.AsType[usageError](err)
	switch {
	case misused && errors.Is(wrong.error, flag.ErrHelp):
		fmt.Print(usage)
	case misused:
		fmt.Fprintf(os.Stderr, "ngata: %v\n\n%s", err, usage)
		os.Exit(2)
	case err != nil:
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func (o Options) dispatch(args []string) error {
	if len(args) == 0 {
		return usageError{errors.New("a command is needed")}
	}
	flags := flag.NewFlagSet(args[0], flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	var command func() error
	switch args[0] {
	case "run":
		file := flags.String("config", usualOr(defaultConfig, packagedConfig), "")
		command = func() error { return o.run(*file) }
	case "check":
		file := flags.String("config", usualOr(defaultConfig, packagedConfig), "")
		command = func() error { return Check(*file, os.Stdout, o) }
	case "safe":
		file := flags.String("config", usualOr(defaultConfig, packagedConfig), "")
		command = func() error { return MakeSafe(*file, o) }
	case "ctl":
		socket := flags.String("socket", usualOr(DefaultSocket, packagedSocket), "")
		command = func() error { return Control(*socket, os.Stdin, os.Stdout, flags.Args()...) }
	case "rpcd":
		socket := flags.String("socket", usualOr(DefaultSocket, packagedSocket), "")
		command = func() error { return answerRPCD(*socket, flags.Args()) }
	case "version", "-version", "--version":
		command = printVersion
	case "help", "-h", "-help", "--help":
		return usageError{flag.ErrHelp}
	default:
		return usageError{fmt.Errorf("there is no command %q", args[0])}
	}
	if err := flags.Parse(args[1:]); err != nil {
		return usageError{err}
	}
	if flags.NArg() > 0 && args[0] != "ctl" && args[0] != "rpcd" {
		return usageError{fmt.Errorf("%s does not take %q", args[0], flags.Arg(0))}
	}
	return command()
}

func answerRPCD(socket string, args []string) error {
	console := func(out io.Writer, words []string) error { return Control(socket, nil, out, words...) }
	err := rpcd.Run(console, os.Stdin, os.Stdout, args)
	if errors.Is(err, rpcd.ErrUsage) {
		return usageError{err}
	}
	return err
}

func printVersion() error {
	_, err := fmt.Println(Version())
	return err
}

func (o Options) run(file string) error {
	tune()
	// Each has its own channel, so that a reload cannot crowd out a stop.
	stop, reload := make(chan os.Signal, 1), make(chan os.Signal, 1)
	signal.Notify(stop, syscall.SIGTERM, syscall.SIGINT)
	signal.Notify(reload, syscall.SIGHUP)
	signal.Ignore(syscall.SIGPIPE) // losing the log's reader must not end a call

	adapter, err := Start(file, o)
	if err != nil {
		return err
	}
	defer adapter.Stop()
	for {
		select {
		case <-reload:
			_ = adapter.Reload() // it logs its faults, and changes nothing
		case <-stop:
			return nil
		}
	}
}
