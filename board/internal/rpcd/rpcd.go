// Package rpcd is the plug-in that puts the adapter on OpenWrt's ubus. rpcd runs
// it once with "list", and then with "call METHOD" for each call: the arguments
// are JSON on its input, and the reply is JSON on its output.
//
// Each method is a console command. Of ngata it imports only tr104.
package rpcd

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"

	"github.com/nga-t/ngata/board/internal/tr104"
)

const maxInput = 1 << 20 // ubus's own limit

// methods gives each argument's type by an example, as rpcd wants.
const methods = `{"status": {"line": 32}, "diagnose": {"line": 32}, "get": {"path": "", "paths": []}, "set": {"path": "", "value": "", "values": {}}}`

// ErrUsage is for arguments that rpcd would not give.
var ErrUsage = errors.New(`rpcd takes "list" or "call METHOD"`)

type arguments struct {
	Line   json.Number                `json:"line"`
	Path   string                     `json:"path"`
	Paths  []string                   `json:"paths"`
	Value  json.RawMessage            `json:"value"`
	Values map[string]json.RawMessage `json:"values"`

	Session string `json:"ubus_rpc_session"` // which a call from the web interface has
}

// A Console runs one command on the adapter.
type Console func(out io.Writer, words []string) error

// Run answers rpcd. Since that ignores the exit status, a failure is a reply
// with "error" in it. The list needs no adapter, as rpcd starts first.
func Run(console Console, in io.Reader, out io.Writer, args []string) error {
	if slices.Equal(args, []string{"list"}) {
		_, err := fmt.Fprintln(out, methods)
		return err
	}
	if len(args) != 2 || args[0] != "call" {
		return ErrUsage
	}
	reply, err := call(console, args[1], in)
	if err != nil {
		return json.NewEncoder(out).Encode(map[string]string{"error": err.Error()})
	}
	_, err = out.Write(reply)
	return err
}

func call(console Console, method string, in io.Reader) ([]byte, error) {
	var a arguments
	decoder := json.NewDecoder(io.LimitReader(in, maxInput))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&a); err != nil && !errors.Is(err, io.EOF) {
		return nil, fmt.Errorf("the arguments are wrong: %w", err)
	}
	words, err := a.command(method)
	if err != nil {
		return nil, err
	}
	var out bytes.Buffer
	switch err := console(&out, words); {
	case json.Valid(out.Bytes()): // a diagnosis that finds a fault is still a reply
		return out.Bytes(), nil
	case err != nil:
		return nil, err
	}
	return json.Marshal(map[string]string{"result": string(bytes.Join(bytes.Fields(out.Bytes()), []byte(" ")))})
}

func (a arguments) command(method string) ([]string, error) {
	switch method {
	case "status", "diagnose":
		if a.Line == "" {
			return []string{method, "-json"}, nil
		}
		return []string{method, "-json", a.Line.String()}, nil
	case "get":
		if a.Path != "" {
			a.Paths = append(a.Paths, a.Path)
		} else if len(a.Paths) == 0 {
			a.Paths = []string{tr104.Root}
		}
		return append([]string{"tr104", "get", "-json"}, a.Paths...), nil
	case "set":
		return a.assignments()
	}
	return nil, errors.New("there is no method " + strconv.Quote(method))
}

func (a arguments) assignments() ([]string, error) {
	values, words := map[string]json.RawMessage{}, []string{"tr104", "set"}
	if maps.Copy(values, a.Values); a.Path != "" {
		values[a.Path] = a.Value
	}
	if len(values) == 0 {
		return nil, errors.New(`give "path" and "value", or a table of "values"`)
	}
	for _, name := range slices.Sorted(maps.Keys(values)) {
		assignment, err := tr104.FromJSON(name, values[name])
		if err != nil {
			return nil, err
		}
		words = append(words, name+"="+assignment.Value)
	}
	return words, nil
}
