package hal

import (
	"encoding/json"
	"errors"
	"strings"

	"github.com/nga-t/ngata/board/internal/tr104"
)

const (
	module  = "voicehal"
	version = "0.0.1"

	// schemaPath is where the manager's own package puts the schema.
	schemaPath = "/etc/rdk/schemas/telcovoice_hal_schema.json"
)

// A message is a request, a reply or an event.
type message struct {
	Module  string `json:"module"`
	Version string `json:"version"`
	Action  string `json:"action"`
	ID      string `json:"reqId"`

	Params []param     `json:"params,omitempty"`
	Result *result     `json:"Result,omitempty"`
	Schema *schemaInfo `json:"SchemaInfo,omitempty"`
}

type param struct {
	Name         string          `json:"name"`
	Type         tr104.Type      `json:"type,omitempty"`
	Value        json.RawMessage `json:"value,omitempty"`
	Notification string          `json:"notificationType,omitempty"`
}

type result struct {
	Status string `json:"Status"`
}

type schemaInfo struct {
	Path string `json:"FilePath"`
}

// An invalid error is a request that is wrong in itself.
type invalid struct{ error }

func resultOf(err error) message {
	status := "Failed"
	_, refused := errors.AsType[tr104.Refusal](err)
	_, wrong := errors.AsType[invalid](err)
	switch {
	case err == nil:
		status = "Success"
	case errors.Is(err, errors.ErrUnsupported), errors.Is(err, tr104.ErrUnknown):
		status = "Not Supported"
	case refused, wrong:
		status = "Invalid Argument"
	}
	return message{Action: "result", Result: &result{status}}
}

func paramOf(p tr104.Parameter) param {
	if p.Type == tr104.DateTime { // which the HAL lacks
		p.Type = tr104.String
	}
	return param{Name: p.Name, Type: p.Type, Value: p.Value}
}

// inSchema reports whether RDK-B knows a parameter of the tree. The manager
// keeps the aliases and counts itself, and its schema allows no value for a
// time, nor an empty list of capabilities.
func inSchema(p tr104.Parameter) bool {
	leaf := p.Name[strings.LastIndexByte(p.Name, '.')+1:]
	if p.Type == tr104.DateTime || p.Text == "" && strings.HasPrefix(p.Name, tr104.Root+"Capabilities.") {
		return false
	}
	return leaf != "Alias" && !strings.HasSuffix(leaf, "NumberOfEntries") && !strings.HasPrefix(leaf, tr104.Vendor)
}

// isStartFlag is the manager's word that it has started, which its code and its
// schema spell differently. The adapter does not wait for it.
func isStartFlag(name string) bool {
	return name == "Device.Services.VoiceHalInit" || name == "Devices.Services.VoiceHalInit"
}
