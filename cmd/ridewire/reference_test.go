package main

import (
	"flag"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/spf13/cobra"
)

const (
	commandReference = "../../docs/commands.md"
	regenerate       = "go test ./cmd/ridewire -run CommandReference -write-commands"
)

var writeCommands = flag.Bool("write-commands", false, "write docs/commands.md again from the commands' help")

func TestCommandReferenceIsCurrent(t *testing.T) {
	var table, sections strings.Builder
	var describe func(parent *cobra.Command)
	describe = func(parent *cobra.Command) {
		for _, command := range parent.Commands() {
			path := strings.Fields(command.CommandPath())[1:]
			name := strings.Join(path, " ")
			help := strings.Replace(succeed(t, append(path, "--help")...), environmentHelp, "", 1)
			fmt.Fprintf(&table, "| [`%s`](#%s) | %s |\n", name, strings.Join(path, "-"), command.Short)
			fmt.Fprintf(&sections, "\n%s %s\n\n```text\n%s\n```\n", strings.Repeat("#", 1+len(path)), name, strings.TrimSpace(help))
			describe(command)
		}
	}
	describe(newRootCommand())
	want := "# Commands\n\n<!-- Made from the commands' help by: " + regenerate + " -->\n\n" +
		"This is what `ridewire COMMAND --help` prints. Any flag can also be set [in the environment](operating.md#flags-as-environment-variables).\n\n" +
		"| Command | |\n|---|---|\n" + table.String() + sections.String()
	if *writeCommands {
		noError(t, os.WriteFile(commandReference, []byte(want), 0o666))
	}
	if readText(t, commandReference) != want {
		t.Errorf("docs/commands.md differs from the commands' help. From the project's root, run:\n\t%s", regenerate)
	}
}
