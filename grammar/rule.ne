# The syntax of an alarm rule's expressions.
# The tree keeps each token as it is. src/rules/language/ gives the tokens their meaning.

@{%
// A token's type must not be a word of JavaScript's own.
const KEYWORDS = new Map([['and', 'and'], ['or', 'or'], ['not', 'not'], ['in', 'among']]);

const lexer = require('moo').compile({
  space: { match: /[\s\u200b]+/, lineBreaks: true },
  comment: /#[^\n]*/,
  oid: /\.?[0-9]+(?:\.[0-9]+){2,}/,
  number: /(?:[0-9]+(?:\.[0-9]+)?|\.[0-9]+)(?:[eE][-+][0-9]+)?\w*/,
  text: [
    /"(?:\\.|[^"\\\n])*"/,
    /'(?:\\.|[^'\\\n])*'/,
    /[“”„](?:\\.|[^"“”\\\n])*["“”]/,
    /[‘’‚](?:\\.|[^'‘’\\\n])*['‘’]/,
  ],
  name: {
    match: /[A-Za-z_]\w*(?:(?:-|::|\.)\w+|\."[^"\n]*"|\.'[^'\n]*')*/,
    type: (word) => KEYWORDS.get(word.toLowerCase()),
  },
  misspelt: ['===', '!==', '=>', '=<', '<>', '~=', '**'],
  operator: ['||', '&&', '==', '!=', '=~', '!~', '<=', '>=', '<', '>', '+', '-', '*', '/', '%', '!'],
  punctuation: ['(', ')', '[', ']', ','],
  stray: { match: /[\ud800-\udbff][\udc00-\udfff]|[^]/, lineBreaks: true },
});

const nextToken = lexer.next.bind(lexer);
lexer.next = () => {
  const token = nextToken();
  return token?.type === 'space' || token?.type === 'comment' ? lexer.next() : token;
};

const node = (kind, token, operands = []) => ({ kind, word: token.text, operands });
const binary = (kind) => ([left, [token], right]) => node(kind, token, [left, right]);
const prefix = (kind) => ([[token], operand]) => node(kind, token, [operand]);
const leaf = ([[token]]) => node(token.type, token);
%}

@lexer lexer

expression  -> expression ("||" | %or) conjunction {% binary('or') %}   | conjunction {% id %}
conjunction -> conjunction ("&&" | %and) negation {% binary('and') %}   | negation {% id %}
negation    -> ("!" | %not) negation {% prefix('not') %}                | comparison {% id %}

# A chain such as a < x < b is read, so that it can be refused with advice.
comparison -> comparison ("==" | "!=" | "<" | "<=" | ">" | ">=") sum {% binary('comparison') %}
            | comparison ("=~" | "!~") sum {% binary('match') %}
            | comparison %among "(" list ")" {% ([left, token, , list]) => node('in', token, [left, ...list]) %}
            | comparison %not %among "(" list ")" {% ([left, not, token, , list]) => node('not', not, [node('in', token, [left, ...list])]) %}
            | sum {% id %}

sum     -> sum ("+" | "-") product {% binary('arithmetic') %}           | product {% id %}
product -> product ("*" | "/" | "%") signed {% binary('arithmetic') %}  | signed {% id %}
signed  -> ("-" | "+") signed {% prefix('sign') %}                      | primary {% id %}

primary -> "(" expression ")" {% ([token, inner]) => node('group', token, [inner]) %}
         | %name "(" list:? ")" {% ([token, , list]) => node('call', token, list ?? []) %}
         | (%name | %oid) "[" list "]" {% ([[token], , list]) => node('link', token, list) %}
         | (%name | %oid | %number | %text) {% leaf %}

list -> expression
      | list "," expression {% ([list, , last]) => [...list, last] %}
