package shell

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net"
	"os"
	"strconv"
	"strings"

	"golang.org/x/term"
)

// Call runs one command on the adapter that listens on a socket.
func Call(socket string, out io.Writer, words []string) error {
	request := runRequest
	for _, word := range words {
		request += " " + strconv.Quote(word)
	}
	conn, err := connect(socket, request)
	if err != nil {
		return err
	}
	defer conn.Close()
	return receive(conn, out)
}

// Converse is the interactive console. The adapter edits the line, just as it
// does for the serial port. If in is not a terminal, each of its lines is run
// until one fails.
func Converse(socket string, in *os.File, out io.Writer) error {
	fd := int(in.Fd())
	if !term.IsTerminal(fd) {
		return runScript(socket, in, out)
	}
	width, _, err := term.GetSize(fd)
	if err != nil || width <= 0 {
		width = Width
	}
	conn, err := connect(socket, terminalRequest+" "+strconv.Itoa(width))
	if err != nil {
		return err
	}
	defer conn.Close()
	mode, err := term.MakeRaw(fd)
	if err != nil {
		return err
	}
	defer func() { _ = term.Restore(fd, mode) }()
	go func() {
		_, _ = io.Copy(conn, in)
		_ = conn.(*net.UnixConn).CloseWrite()
	}()
	return receive(conn, out)
}

func runScript(socket string, in io.Reader, out io.Writer) error {
	lines := bufio.NewScanner(in)
	for number := 1; lines.Scan(); number++ {
		line := strings.TrimSpace(strings.TrimPrefix(lines.Text(), "\ufeff"))
		if strings.EqualFold(line, "exit") || synonyms[strings.ToLower(line)] == "exit" {
			break
		}
		if line == "" || line[0] == '#' {
			continue
		}
		words, err := split(line)
		if err == nil {
			err = Call(socket, out, words)
		}
		if err != nil {
			return fmt.Errorf("line %d: %w", number, err)
		}
	}
	return lines.Err()
}

func connect(socket, request string) (net.Conn, error) {
	conn, err := net.Dial("unix", socket)
	switch {
	case errors.Is(err, fs.ErrPermission):
		return nil, fmt.Errorf("%s is only for the adapter's own user; run this as that user or as root", socket)
	case err != nil:
		return nil, fmt.Errorf("no adapter is listening on %s; start it, or give its console.socket with -socket", socket)
	}
	_, _ = io.WriteString(conn, request+"\n") // if it is refused, the answer says why
	return conn, nil
}

// receive copies a command's output as it comes, and returns its error.
func receive(conn io.Reader, out io.Writer) error {
	buffer := make([]byte, 4096)
	for {
		n, err := conn.Read(buffer)
		output, problem, ended := bytes.Cut(buffer[:n], []byte(endOfOutput))
		if _, err := out.Write(output); err != nil {
			return err
		}
		if ended {
			rest, _ := io.ReadAll(conn)
			if problem = append(problem, rest...); len(problem) > 0 {
				return errors.New(string(problem))
			}
			return nil
		}
		if err != nil {
			return errors.New("the adapter has stopped")
		}
	}
}
