# The syntax of expExpression (RFC 2982): a subset of C, with C's precedence and association.
# The tree keeps each token as it is. src/mibs/expression/language/ gives the tokens their meaning.

@{%
const lexer = require('moo').compile({
  space: { match: /[ \t\r\n\f\v]+/, lineBreaks: true },
  oid: /(?:[0-9]+\.|\.[0-9])[0-9.]*/,
  integer: /[0-9][0-9A-Za-z_]*/,
  character: /'(?:\\.|[^'\\\n])*'/,
  string: /"(?:\\.|[^"\\\n])*"/,
  variable: /\$[0-9]+/,
  name: /[A-Za-z_][0-9A-Za-z_]*/,
  operator: ['||', '&&', '==', '!=', '<=', '>=', '<<', '>>', '|', '^', '&', '<', '>', '+', '-', '*', '/', '%', '~', '!'],
  punctuation: ['(', ')', ','],
  foreignOperator: /[=?:@#`;\\[\]{}]/,
  stray: { match: /[^]/, lineBreaks: true },
});

const nextToken = lexer.next.bind(lexer);
lexer.next = () => {
  const token = nextToken();
  return token?.type === 'space' ? nextToken() : token;
};

const binary = ([left, [token], right]) => ({ kind: 'binary', token, operands: [left, right] });
const leaf = (kind) => ([token]) => ({ kind, token, operands: [] });
%}

@lexer lexer

expression     -> expression ("||") conjunction {% binary %}                     | conjunction {% id %}
conjunction    -> conjunction ("&&") bitOr {% binary %}                          | bitOr {% id %}
bitOr          -> bitOr ("|") bitXor {% binary %}                                | bitXor {% id %}
bitXor         -> bitXor ("^") bitAnd {% binary %}                               | bitAnd {% id %}
bitAnd         -> bitAnd ("&") equality {% binary %}                             | equality {% id %}
equality       -> equality ("==" | "!=") relation {% binary %}                   | relation {% id %}
relation       -> relation ("<" | "<=" | ">" | ">=") shift {% binary %}          | shift {% id %}
shift          -> shift ("<<" | ">>") additive {% binary %}                      | additive {% id %}
additive       -> additive ("+" | "-") multiplicative {% binary %}               | multiplicative {% id %}
multiplicative -> multiplicative ("*" | "/" | "%") unary {% binary %}            | unary {% id %}

unary -> ("-" | "~" | "!") unary {% ([[token], operand]) => ({ kind: 'unary', token, operands: [operand] }) %}
       | primary {% id %}

primary -> "(" expression ")" {% ([, inner]) => inner %}
         | %name "(" arguments ")" {% ([token, , operands]) => ({ kind: 'call', token, operands }) %}
         | %variable {% leaf('variable') %}
         | %integer {% leaf('constant') %}
         | %character {% leaf('constant') %}
         | %string {% leaf('constant') %}
         | %oid {% leaf('constant') %}

arguments -> expression
           | arguments "," expression {% ([list, , last]) => [...list, last] %}
