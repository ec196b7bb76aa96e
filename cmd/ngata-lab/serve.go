package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"time"

	"github.com/nga-t/ngata/internal/host"
	"github.com/nga-t/ngata/internal/lab/live"
	"github.com/nga-t/ngata/internal/lab/web"
)

func serve(ctx context.Context, out io.Writer, address, file string) error {
	if _, _, err := net.SplitHostPort(address); err != nil {
		return fmt.Errorf("%q is not an address and a port; write it like -listen 127.0.0.1:8033", address)
	}
	if !web.IsLoopback(address) {
		return fmt.Errorf("%q is not on loopback, and the page has no password; use 127.0.0.1:PORT, and ssh -L from another machine", address)
	}
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return fmt.Errorf("%w; choose another with -listen 127.0.0.1:PORT", err)
	}
	defer listener.Close()
	site, stop, err := openSite(out, file)
	if err != nil {
		return err
	}
	defer stop()

	server := &http.Server{Handler: site, ReadHeaderTimeout: 10 * time.Second}
	defer context.AfterFunc(ctx, func() { server.Close() })()
	fmt.Fprintf(out, "The bench is at http://%s/ until you press Ctrl-C.\n", listener.Addr())
	if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}

// openSite starts the built-in bench, or with a file the adapter that it describes.
func openSite(out io.Writer, file string) (site http.Handler, stop func(), err error) {
	if file == "" {
		bench, err := live.Start(host.System(), len(live.Rooms))
		if err != nil {
			return nil, nil, err
		}
		return web.Handler(bench), bench.Close, nil
	}
	own, err := live.Open(host.System(), file, os.Stderr)
	if err != nil {
		return nil, nil, err
	}
	fmt.Fprintf(out, "Calls go to %s, and are real: so is 999.\n", own.Domain)
	for _, note := range own.Notes {
		fmt.Fprintln(out, note)
	}
	if own.Console != "" {
		fmt.Fprintf(out, "The console is: ngata ctl -socket %s\n", own.Console)
	}
	return web.OwnHandler(own), own.Close, nil
}
