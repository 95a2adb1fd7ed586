package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"ridewire/internal/users"
)

func init() { commands = append(commands, newUserCommand) }

func newUserCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "user",
		Short: "Add and remove the users who may log in",
		Long: `Add and remove the users who may log in.

The users file holds SCRAM-SHA-256 verifiers, never passwords. A running server follows its changes.`,
		Example: `  ridewire user add planner --users ridewire.users
  ridewire user remove planner --users ridewire.users`,
		Args: cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error { return usageErrorf("choose add or remove") },
	}
	command.AddCommand(
		newUserAddCommand(),
		editingUsers(removeUser, &cobra.Command{
			Use:     "remove NAME --users FILE",
			Short:   "Remove a user; sessions already open go on",
			Example: "  ridewire user remove planner --users ridewire.users",
		}),
	)
	return command
}

func newUserAddCommand() *cobra.Command {
	var only []string
	var all bool
	command := editingUsers(func(command *cobra.Command, file, name string) error {
		change, err := rightsOf(only, command.Flags().Changed("only"), all)
		if err != nil {
			return err
		}
		return addUser(command, file, name, change)
	}, &cobra.Command{
		Use:   "add NAME --users FILE",
		Short: "Add a user, or change a password or what a user may read",
		Long: `Add a user, or change a password or what a user may read.

The password is asked for on a terminal, and otherwise read from standard input. A user who exists keeps the same
tables unless --only or --all is given. With either, an empty password keeps the old one.`,
		Example: `  ridewire user add planner --users ridewire.users
  ridewire user add metabase --users ridewire.users < password.txt
  ridewire user add consultant --users ridewire.users --only public_od,stops`,
	})
	command.Flags().StringSliceVar(&only, "only", nil, "let the user read only these `TABLES` and views, with commas between")
	command.Flags().BoolVar(&all, "all", false, "let the user read everything again")
	return command
}

var tableName = regexp.MustCompile(`^[\pL_][\pL\pN_]*$`)

func rightsOf(only []string, restricted, all bool) (users.Change, error) {
	change := users.Change{NewRights: restricted || all}
	switch {
	case restricted && all:
		return change, usageErrorf("give --only or --all, not both")
	case restricted && len(only) == 0:
		return change, usageErrorf("--only needs the name of a table or view")
	}
	for _, written := range only {
		name := strings.TrimPrefix(strings.ToLower(strings.TrimSpace(written)), "public.")
		if !tableName.MatchString(name) {
			return change, usageErrorf("--only: %q is not the name of a table or view", written)
		}
		if !slices.Contains(change.Only, name) {
			change.Only = append(change.Only, name)
		}
	}
	return change, nil
}

// editingUsers gives a command the argument and flag that add and remove share.
func editingUsers(edit func(command *cobra.Command, file, name string) error, command *cobra.Command) *cobra.Command {
	file := command.Flags().String("users", "", "the users `file`")
	command.Args = cobra.ExactArgs(1)
	command.RunE = func(command *cobra.Command, args []string) error {
		if *file == "" {
			return usageErrorf("--users is required")
		}
		if err := users.CheckName(args[0]); err != nil {
			return usageError{err}
		}
		return edit(command, *file, args[0])
	}
	return command
}

func addUser(command *cobra.Command, file, name string, change users.Change) (err error) {
	if change.Password, err = readPassword(command); err != nil {
		return err
	}
	existed, err := users.Set(file, name, change)
	if err != nil {
		return err
	}
	out := command.OutOrStdout()
	if !existed {
		fmt.Fprintf(out, "Added %s to %s.\n", name, file)
	} else if change.Password != "" {
		fmt.Fprintf(out, "Changed the password of %s in %s.\n", name, file)
	}
	if change.Only != nil {
		fmt.Fprintf(out, "%s may read only %s.\n", name, strings.Join(change.Only, ", "))
	} else if change.NewRights {
		fmt.Fprintf(out, "%s may read everything.\n", name)
	}
	return nil
}

func removeUser(command *cobra.Command, file, name string) error {
	if err := users.Remove(file, name); err != nil {
		return err
	}
	fmt.Fprintf(command.OutOrStdout(), "Removed %s from %s.\n", name, file)
	return nil
}

func readPassword(command *cobra.Command) (string, error) {
	terminal, isFile := command.InOrStdin().(*os.File)
	if !isFile || !term.IsTerminal(int(terminal.Fd())) {
		line, err := bufio.NewReader(command.InOrStdin()).ReadString('\n')
		if errors.Is(err, io.EOF) {
			err = nil
		}
		return strings.TrimRight(line, "\r\n"), err
	}
	return askPassword(terminal, command.ErrOrStderr())
}

// askPassword reads in raw mode, where Ctrl-C ends the question and the terminal still gets its echo back.
func askPassword(terminal *os.File, prompts io.Writer) (password string, err error) {
	state, err := term.MakeRaw(int(terminal.Fd()))
	if err != nil {
		return "", err
	}
	defer func() { err = errors.Join(err, term.Restore(int(terminal.Fd()), state)) }()
	dialogue := term.NewTerminal(struct {
		io.Reader
		io.Writer
	}{terminal, prompts}, "")
	var answers [2]string
	for i, prompt := range []string{"Password: ", "Again: "} {
		if answers[i], err = dialogue.ReadPassword(prompt); err != nil {
			return "", errors.New("no password was given")
		}
	}
	if answers[0] != answers[1] {
		return "", errors.New("the passwords differ")
	}
	return answers[0], nil
}
