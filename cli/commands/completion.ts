import { Argument, type Command, type Option } from 'commander';
import type { Terminal } from '../support/terminal.ts';

const HELP = `
Add one of these to your shell's startup file:
  source <(stallkeeper completion bash)
  source <(stallkeeper completion zsh)`;

const ZSH_PREAMBLE = `autoload -Uz compinit bashcompinit
(( $+functions[compdef] )) || compinit
bashcompinit`;

/** It describes the other commands, so all of them must be loaded by the time that it runs. */
export function addCompletionCommand(program: Command, terminal: Terminal): void {
  program
    .command('completion')
    .description('Print a script with which a shell completes commands, options and their values.')
    .addArgument(new Argument('<shell>', 'the shell').choices(['bash', 'zsh']))
    .option('--json', 'print the script as JSON')
    .addHelpText('after', HELP)
    .action((shell: string) => {
      const script = `${shell === 'zsh' ? `${ZSH_PREAMBLE}\n` : ''}${scriptFor(program)}`;
      terminal.result({ shell, script }, script);
    });
}

/** The words are written out, so that a completion does not wait for Node to start. */
function scriptFor(program: Command): string {
  const commands = descendantsOf(program);
  const steps = commands.flatMap((command) =>
    command.commands.flatMap((child) =>
      [child.name(), ...child.aliases()].map(
        (name) => `      '${pathOf(command)} ${name}') called='${pathOf(child)}' ;;`,
      ),
    ),
  );
  return `_stallkeeper() {
  local called=stallkeeper current=\${COMP_WORDS[COMP_CWORD]} index offered flags
  for ((index = 1; index < COMP_CWORD; index++)); do
    case "$called \${COMP_WORDS[index]}" in
${steps.join('\n')}
    esac
  done
  case "$called:\${COMP_WORDS[COMP_CWORD-1]}" in
${commands.flatMap(casesOf).join('\n')}
  esac
  [[ $current == -* ]] && offered=$flags
  COMPREPLY=($(compgen -W "$offered" -- "$current"))
}
complete -o default -F _stallkeeper stallkeeper`;
}

function descendantsOf(command: Command): Command[] {
  return [command, ...command.commands.flatMap(descendantsOf)];
}

function pathOf(command: Command): string {
  return command.parent ? `${pathOf(command.parent)} ${command.name()}` : command.name();
}

/** By the word before: an option's values, or else the command's words. With none, the shell offers files. */
function casesOf(command: Command): string[] {
  const path = pathOf(command);
  const options = optionsOf(command);
  const words = [
    ...command.commands.map((child) => child.name()),
    ...command.registeredArguments.flatMap(({ argChoices = [] }) => argChoices),
  ];
  const flags = [...new Set([...options.flatMap(({ long }) => long ?? []), '--help'])];
  return [
    ...options
      .filter(({ required }) => required)
      .map(({ long, argChoices = [] }) => `    '${path}:${long}') offered='${argChoices.join(' ')}' ;;`),
    `    '${path}:'*) offered='${words.join(' ')}' flags='${flags.join(' ')}' ;;`,
  ];
}

/** Its own, its group's, and those of the subcommand that runs when none is named. */
function optionsOf(command: Command): Option[] {
  const group = command.parent?.parent ? command.parent.options : [];
  const listing =
    command.parent && command.commands.find((child) => [child.name(), ...child.aliases()].includes('list'));
  return [...command.options, ...group, ...(listing?.options ?? [])].filter(({ hidden }) => !hidden);
}
